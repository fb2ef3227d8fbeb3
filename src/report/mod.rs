//! Tables, plots and the HTML page. Computes nothing.
