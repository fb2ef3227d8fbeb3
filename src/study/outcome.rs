//! What a job hands back, and the files that it becomes.

use super::folder::NamedFile;
use crate::Result;
use crate::report::{self, Finding, Page, Panel, Picture, Section, Table};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Figure {
    /// The file's name, without its extension.
    pub name: String,
    caption: String,
    svg: String,
}

impl Figure {
    pub fn draw(name: &str, title: &str, caption: &str, panels: &[Panel]) -> Result<Self> {
        Ok(Self {
            name: name.into(),
            caption: caption.into(),
            svg: report::draw(title, panels)?.svg().into(),
        })
    }

    /// The picture as `svg`, `png` or `pdf`.
    pub fn encoded(&self, extension: &str) -> Result<Vec<u8>> {
        let picture = Picture::from_svg(self.svg.clone());
        match extension {
            "png" => picture.png(),
            "pdf" => picture.pdf(),
            _ => Ok(self.svg.clone().into_bytes()),
        }
    }
}

/// Pictures, and further files by name and text.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Artifacts {
    pub figures: Vec<Figure>,
    pub files: Vec<(String, String)>,
}

impl Artifacts {
    pub fn append(&mut self, other: Self) {
        self.figures.extend(other.figures);
        self.files.extend(other.files);
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Outcome {
    pub title: String,
    /// The fields of the JSON output beside `schema`.
    pub json: serde_json::Map<String, serde_json::Value>,
    /// For people.
    pub tables: Vec<Table>,
    /// For programs.
    pub csv: Table,
    pub findings: Vec<Finding>,
    pub setting: Vec<(String, String)>,
    pub artifacts: Artifacts,
    /// What `--expect` objects to.
    pub unmet: Vec<String>,
}

impl Outcome {
    pub fn set_json(&mut self, field: &str, value: impl Serialize) {
        self.json.insert(field.into(), serde_json::to_value(value).unwrap_or_default());
    }

    /// Every file but the report, with `prefix` before each name.
    pub fn files(&self, prefix: &str) -> Result<Vec<NamedFile>> {
        let pictures = self.artifacts.figures.par_iter().flat_map(|figure| {
            ["svg", "png", "pdf"]
                .into_par_iter()
                .map(move |kind| Ok((format!("{prefix}{}.{kind}", figure.name), figure.encoded(kind)?)))
        });
        let mut files: Vec<_> = pictures.collect::<Result<_>>()?;
        files.push((format!("{prefix}results.csv"), self.csv.csv().into_bytes()));
        files.extend(
            self.artifacts
                .files
                .iter()
                .map(|(name, text)| (format!("{prefix}{name}"), text.clone().into_bytes())),
        );
        Ok(files)
    }

    /// Its part of the report. `command` repeats it.
    pub fn section(&self, command: String, warnings: Vec<String>) -> Section {
        let figure = |figure: &Figure| (figure.caption.clone(), Picture::from_svg(figure.svg.clone()));
        Section {
            title: self.title.clone(),
            description: String::new(),
            verdicts: self.findings.clone(),
            warnings,
            tables: self.tables.clone(),
            figures: self.artifacts.figures.iter().map(figure).collect(),
            setting: self.setting.clone(),
            command,
        }
    }
}

/// The name and content of the report.
pub(crate) fn page(title: &str, description: &str, sections: Vec<Section>) -> NamedFile {
    let page = Page {
        title: title.into(),
        description: description.into(),
        version: env!("CARGO_PKG_VERSION").into(),
        sections,
    };
    ("report.html".into(), page.html().into_bytes())
}

/// Text as part of a file's name.
pub(crate) fn slug(text: &str) -> String {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || "+._".contains(c);
    let words: Vec<&str> = text
        .split(|c| !is_safe(c))
        .map(|word| word.trim_matches('.'))
        .filter(|word| !word.is_empty())
        .collect();
    words.join("-").chars().take(120).collect()
}

/// Names for files that differ even where the texts have the same [`slug`].
pub(crate) fn distinct_slugs(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for base in texts.into_iter().map(|text| slug(&text)) {
        let candidates = std::iter::once(base.clone()).chain((2..).map(|k| format!("{base}_{k}")));
        names.extend(
            candidates.into_iter().find(|name| !names.iter().any(|known| known.eq_ignore_ascii_case(name))),
        );
    }
    names
}
