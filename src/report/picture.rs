//! A finished picture. PNG and PDF are made from its SVG, with the built-in font alone.

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use crate::error::{Error, Result, fail};

/// As SVG defines its pixel.
const PIXELS_PER_INCH: f32 = 96.0;
/// PNG pixels to one SVG pixel.
const PNG_SCALE: f32 = 3.0;
/// Larger sheets get a lower resolution.
const MAX_PNG_PIXELS: f32 = 12e6;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Picture {
    svg: String,
}

impl Picture {
    pub(crate) fn from_svg(svg: String) -> Self {
        Self { svg }
    }

    pub(crate) fn svg(&self) -> &str {
        &self.svg
    }

    pub(crate) fn png(&self) -> Result<Vec<u8>> {
        let tree = self.tree()?;
        let (width, height) = (tree.size().width(), tree.size().height());
        let scale = PNG_SCALE.min((MAX_PNG_PIXELS / (width * height)).sqrt());
        let Some(mut pixmap) = Pixmap::new((width * scale) as u32, (height * scale) as u32) else {
            fail!("a picture of {width} × {height} pixels cannot be written as PNG");
        };
        pixmap.fill(Color::WHITE);
        resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
        let colours: Vec<u8> = pixmap.pixels().iter().flat_map(|p| [p.red(), p.green(), p.blue()]).collect();
        let per_metre = (scale * PIXELS_PER_INCH / 0.0254).round() as u32;
        encode_png([pixmap.width(), pixmap.height()], &colours, |encoder| {
            encoder.set_color(png::ColorType::Rgb);
            encoder.set_pixel_dims(Some(png::PixelDimensions {
                xppu: per_metre,
                yppu: per_metre,
                unit: png::Unit::Meter,
            }));
        })
    }

    pub(crate) fn pdf(&self) -> Result<Vec<u8>> {
        let page = svg2pdf::PageOptions { dpi: PIXELS_PER_INCH };
        let pdf = svg2pdf::to_pdf(&self.tree()?, Default::default(), page).map_err(conversion_failed)?;
        Ok(sort_resources(&pdf))
    }

    fn tree(&self) -> Result<Tree> {
        let mut options = Options { font_family: "DejaVu Sans".into(), ..Options::default() };
        // One face only: svg2pdf would write several in a random order.
        options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
        // A stored picture must not pull in other files.
        options.image_href_resolver.resolve_string = Box::new(|_, _| None);
        Tree::from_str(&self.svg, &options).map_err(conversion_failed)
    }
}

/// A well compressed PNG file of pixels in the format that `describe` sets.
pub(super) fn encode_png(
    [width, height]: [u32; 2],
    pixels: &[u8],
    describe: impl FnOnce(&mut png::Encoder<&mut Vec<u8>>),
) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_compression(png::Compression::Default);
    encoder.set_filter(png::FilterType::Up);
    describe(&mut encoder);
    let mut writer = encoder.write_header().map_err(conversion_failed)?;
    writer.write_image_data(pixels).and_then(|()| writer.finish()).map_err(conversion_failed)?;
    Ok(file)
}

fn conversion_failed(cause: impl std::fmt::Display) -> Error {
    Error::Computation(format!("cannot convert a picture: {cause}"))
}

/// svg2pdf lists a page's resources in hash order, one `/xo3 12 0 R` to a line.
/// Sorting those lines gives the same file on every run and moves no object.
fn sort_resources(pdf: &[u8]) -> Vec<u8> {
    let is_resource = |line: &[u8]| {
        matches!(line.trim_ascii(), [b'/', b'a'..=b'z', b'a'..=b'z', b'0'..=b'9', .., b' ', b'0', b' ', b'R'])
    };
    let mut lines: Vec<&[u8]> = pdf.split_inclusive(|&byte| byte == b'\n').collect();
    lines.chunk_by_mut(|a, b| is_resource(a) && is_resource(b)).for_each(<[_]>::sort_unstable);
    lines.concat()
}
