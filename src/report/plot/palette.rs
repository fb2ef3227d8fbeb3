//! The colours of a field as a PNG image. It has no seams, and its size does not grow with the mesh.

use crate::error::Result;
use crate::raster::{LEVELS, Raster};
use crate::report::picture::encode_png;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Palette {
    /// Blue below zero and red above.
    Signed,
    /// From a dark zero, which stands out.
    Height,
    /// From a pale zero, under arrows.
    Length,
}

impl Palette {
    /// Its table holds transparency, then the colours from −1 to 1, then a grey for values that are not finite.
    pub(super) fn png(self, raster: &Raster) -> Result<Vec<u8>> {
        let colour = |k: u8| {
            let place = f64::from(k) / f64::from(LEVELS - 1);
            match self {
                // The darkest ends are left out: red and blue are hard to tell apart there.
                Self::Signed => colorous::RED_BLUE.eval_continuous(0.89 - 0.78 * place),
                Self::Height => colorous::VIRIDIS.eval_continuous(place),
                Self::Length => colorous::YELLOW_GREEN_BLUE.eval_continuous(0.04 + 0.58 * place),
            }
        };
        let colours = (0..LEVELS).map(|k| colour(k).into_array());
        let palette: Vec<u8> = [[255; 3]].into_iter().chain(colours).chain([[128; 3]]).flatten().collect();
        encode_png(raster.size().map(|side| side as u32), &raster.pixels, |encoder| {
            encoder.set_color(png::ColorType::Indexed);
            encoder.set_palette(palette);
            encoder.set_trns(vec![0]);
        })
    }
}
