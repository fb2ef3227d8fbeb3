use resvg::tiny_skia::Pixmap;
use resvg::usvg::roxmltree::Document;

use super::canvas::{SMALL, text_width, wrap};
use super::palette::Palette;
use super::scale::{Scale, Side};
use super::{Axis, Chart, Field, Panel, Polygon, Series, Solid, Style, draw, draw_groups};
use crate::mesh::Point;
use crate::raster::Raster;

const STYLES: [Style; 5] = [Style::Marked, Style::Reduced, Style::Line, Style::Dots, Style::Stems];

fn chart(points: Vec<[f64; 2]>, style: Style, log: bool) -> Chart {
    let axis = if log { Axis::log("h") } else { Axis::linear("h") };
    let series = vec![Series { label: "series".into(), points, style }];
    Chart { x: axis.clone(), y: axis, series, slopes: vec![1.0], ..Chart::default() }
}

/// n × n squares of the unit square, each of one value.
fn squares(n: usize, mut value: impl FnMut(usize, usize) -> f64) -> Field {
    let square = |k: usize| {
        let (i, j) = (k % n, k / n);
        let corners =
            [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|c| c.map(|x| x as f64 / n as f64));
        Polygon { corners: corners.to_vec(), values: vec![value(i, j); 4] }
    };
    Field { polygons: (0..n * n).map(square).collect(), ..Field::default() }
}

/// The texts of a picture, which must be well-formed and of a sensible size.
fn texts(title: &str, panels: &[Panel]) -> Vec<String> {
    let picture = draw(title, panels).unwrap();
    let document = Document::parse(picture.svg()).unwrap();
    for side in ["width", "height"] {
        let pixels: f64 = document.root_element().attribute(side).unwrap().parse().unwrap();
        assert!(pixels < 2500.0, "{side} {pixels} for {panels:?}");
    }
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().trim().to_string()).collect()
}

#[test]
fn every_range_gets_distinct_true_ticks() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..400 {
        let log = random.bool();
        let size = 10f64.powi(random.i32(-12..12));
        let (low, span) = if log {
            (size.log10() + random.f64(), 10f64.powf(3.0 * random.f64() - 1.3))
        } else {
            (size * (random.f64() - 0.5), size * 10f64.powf(-4.0 * random.f64()))
        };
        let side = if random.bool() { Side::Bottom } else { Side::Left };
        let scale = Scale { log, ..Scale::linear(side, [low, low + span], 290.0) };
        let ticks = scale.ticks();
        assert!(ticks.len() >= 2, "{scale:?}");
        for (coordinate, label) in ticks {
            let level = |c| crate::report::text::translate(c, "−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789").unwrap_or(c);
            let value: f64 = match label.find(|c| level(c) != c && c != '−') {
                Some(at) if label.contains('×') => label[..at].replace("×10", "e") + &label[at..],
                Some(at) => label[..at].replace("10", "1e") + &label[at..],
                None => label.clone(),
            }
            .chars()
            .map(level)
            .collect::<String>()
            .parse()
            .unwrap();
            let labelled = if log { value.log10() } else { value };
            assert!((labelled - coordinate).abs() < 1e-6 * span, "{label} at {coordinate} on {scale:?}");
        }
    }
}

#[test]
fn degenerate_data_gives_a_picture() {
    let values = [
        0.0,
        1.0,
        1.0 + f64::EPSILON,
        -1.0,
        1e-320,
        2e-300,
        1e299,
        -1e299,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..200 {
        let mut value = || values[random.usize(..values.len())];
        let points: Vec<_> = (0..round % 7).map(|_| [value(), value()]).collect();
        let mut chart = chart(points.clone(), STYLES[round % 5], round % 2 == 0);
        chart.slopes.push(value());
        chart.levels.push(("level".into(), value()));
        chart.marks.push(("mark".into(), [value(), value()]));
        assert!(texts("", &[Panel::Chart(chart)]).contains(&"series".into()));

        let segments: Vec<_> = points.windows(2).map(|ends| [ends[0], ends[1]]).collect();
        let corners: Vec<_> = points.iter().map(|&[x, y]| Point::new(x, y, value())).collect();
        let solid = Solid {
            outline: corners.windows(2).map(|ends| [ends[0], ends[1]]).collect(),
            faces: vec![(corners, (0..round % 5).map(|_| value()).collect())],
            ..Solid::default()
        };
        let field = Field {
            solid: (round % 4 == 0).then(|| solid.into()),
            title: "field".into(),
            polygons: vec![Polygon {
                corners: points.clone(),
                values: (0..round % 5).map(|_| value()).collect(),
            }],
            outline: segments.clone(),
            highlights: vec![("part".into(), segments)],
            arrows: points.iter().map(|&point| (point, [value(), value()])).collect(),
            dots: vec![("vertices".into(), points)],
            range: Some(value()),
            ..Field::default()
        };
        if round % 2 == 0 {
            assert!(texts("", &[Panel::Field(field)]).contains(&"field".into()));
        }
    }
    assert_eq!(texts("nothing", &[]), ["nothing"]);
}

#[test]
fn points_without_a_place_are_counted() {
    let chart = chart(vec![[1.0, 1.0], [2.0, 0.0], [3.0, f64::NAN]], Style::Marked, true);
    assert!(texts("", &[Panel::Chart(chart)]).iter().any(|text| text.starts_with("2 points not shown")));
}

#[test]
fn hostile_and_long_labels_stay_text() {
    let mut chart = chart(vec![[1.0, 2.0]], Style::Marked, false);
    chart.series[0].label = "</text><script>&\0\u{ffff}名".into();
    chart.series = vec![chart.series[0].clone(); 30];
    chart.y.label = "long ".repeat(10_000);
    let panels = [Panel::Chart(chart)];
    assert_eq!(texts("", &panels).iter().filter(|text| text.starts_with("</text><script>&")).count(), 30);
    assert!(draw("名", &panels).unwrap().pdf().unwrap().starts_with(b"%PDF"));

    let lines = wrap(&format!("start{}end", "-".repeat(999)), SMALL, 100.0);
    assert!(lines.len() == 3 && lines[0].starts_with("start") && lines[2].ends_with("end"));
    assert!(lines.iter().all(|line| text_width(line, SMALL) < 105.0));
}

#[test]
fn large_data_gives_small_files() {
    let mut random = fastrand::Rng::with_seed(3);
    let size = |panel| draw("", &[panel]).unwrap().svg().len();
    for style in STYLES {
        let points = (1..50_000).map(|k| [f64::from(k), (f64::from(k) / 2e3).sin() + 0.1 * random.f64()]);
        assert!(size(Panel::Chart(chart(points.collect(), style, false))) < 200_000, "{style:?}");
    }
    assert!(size(Panel::Field(squares(520, |_, _| random.f64() - 0.5))) < 800_000);
}

#[test]
fn shading_is_bilinear_without_seams_and_keeps_jumps() {
    let pixels = |raster: &Raster| {
        Pixmap::decode_png(&Palette::Signed.png(raster).unwrap()).unwrap().pixels().to_vec()
    };
    let bar = pixels(&Raster::colour_bar(true));
    let mut raster = Raster::new([40, 20], false);
    raster.shade(&[[0.0, 0.0], [20.0, 0.0], [20.0, 20.0], [0.0, 20.0]], &[1.0, -1.0, 1.0, -1.0]);
    // Their common edge runs through pixels' centres, and they turn opposite ways.
    raster.shade(&[[20.0, 0.0], [40.0, 0.0], [40.0, 20.0]], &[-1.0; 3]);
    raster.shade(&[[20.0, 0.0], [20.0, 20.0], [40.0, 20.0]], &[-1.0; 3]);
    for (index, pixel) in pixels(&raster).into_iter().enumerate() {
        let [x, y] = [index % 40, index / 40].map(|k| (k as f64 + 0.5) / 10.0 - 1.0);
        let exact = if x < 1.0 { x * y } else { -1.0 };
        let place = (exact + 1.0) / 2.0 * (bar.len() - 1) as f64;
        assert!(bar[place.floor() as usize..=place.ceil() as usize].contains(&pixel), "at {x}, {y}");
    }
    assert!(bar[0].blue() > bar[0].red(), "negative is blue");
}

#[test]
fn a_title_breaks_between_its_parts() {
    for width in (110..230).step_by(5) {
        let lines = wrap("companion w; cut at z = 0.375", SMALL, f64::from(width));
        assert!(lines.iter().any(|line| line.contains("cut at z = 0.375")), "{lines:?}");
    }
}

#[test]
fn a_line_under_its_twin_is_wider() {
    let widths = |height: f64| {
        let mut chart = chart(vec![[1.0, 1.0], [2.0, 2.0]], Style::Marked, false);
        chart.series.push(Series { points: vec![[1.0, height], [2.0, 2.0 * height]], ..Series::default() });
        let picture = draw("", &[Panel::Chart(chart)]).unwrap();
        let document = Document::parse(picture.svg()).unwrap();
        ["#0072B2", "#D55E00"].map(|colour| {
            let line = document.descendants().find(|node| node.attribute("stroke") == Some(colour));
            line.unwrap().attribute("stroke-width").unwrap().parse::<u32>().unwrap()
        })
    };
    assert!(matches!(widths(1.0), [under, over] if under > 2 * over));
    assert!(matches!(widths(1.5), [first, second] if first == second));
}

#[test]
fn a_group_is_not_split_between_rows() {
    let panel = |title: &str| Panel::Field(Field { title: title.into(), ..squares(1, |_, _| 1.0) });
    let picture =
        draw_groups("", &[&[panel("a")], &["b", "c", "d"].map(panel), &["e", "f"].map(panel)]).unwrap();
    let document = Document::parse(picture.svg()).unwrap();
    let [a, b, c, d, e, f] = ["a", "b", "c", "d", "e", "f"].map(|title| {
        let text = document.descendants().find(|node| node.is_text() && node.text().unwrap().trim() == title);
        let shift = text.unwrap().ancestors().find_map(|node| node.attribute("transform")).unwrap();
        shift.trim_end_matches(')').split_once(' ').unwrap().1.parse::<i32>().unwrap()
    });
    assert!(a < b && b == c && c == d && d < e && e == f);
}

#[test]
fn near_faces_hide_far_faces_and_lines() {
    let square = |depth: f64, value: f64| {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|[x, y]| Point::new(x, y, depth));
        (corners.to_vec(), vec![value; 4])
    };
    let seen = |faces: &[_], line: Option<f64>| {
        let outline = Vec::from_iter(line.map(|depth| [0.2, 0.8].map(|x| Point::new(x, 0.5, depth))));
        let solid = Some(Box::new(Solid { faces: faces.to_vec(), outline, ..Solid::default() }));
        draw("", &[Panel::Field(Field { solid, ..Field::default() })]).unwrap()
    };
    let [near, far] = [square(1.0, 1.0), square(0.0, -1.0)];
    let alone = seen(std::slice::from_ref(&near), None);
    assert!(seen(&[near.clone(), far.clone()], Some(0.0)) == alone);
    assert!(seen(&[far.clone(), near.clone()], None) == alone);
    assert!(seen(&[near], Some(1.0)) != alone && seen(&[far], None) != alone);
}

#[test]
fn files_are_the_same_on_every_run() {
    let field = |n| Panel::Field(squares(n, |i, j| (i + j) as f64 - 1.0));
    let panels = [field(2), field(3), field(4)];
    let files = || {
        let picture = draw("β", &panels).unwrap();
        (picture.png().unwrap(), picture.pdf().unwrap(), picture)
    };
    assert!(files() == files());
}
