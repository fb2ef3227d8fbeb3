//! `infsup modes`: for each case a sheet of its spurious, lowest and highest modes, and a VTU file.

use super::columns::{Builder, number, subscript, text};
use super::fields::{Function, picture, vtu};
use super::flags::{PairFlags, SolverFlags};
use super::meshes::MeshFlags;
use super::outcome::{Artifacts, Figure};
use super::run::measure_case;
use super::sequences::{Sequence, describe_setting, file_stems, plan, summarize};
use super::{Context, Outcome};
use crate::Result;
use crate::analysis::{Landmarks, Measured, ModeKind, Request, Row, modes};
use crate::error::refuse;
use crate::linalg::Resources;
use crate::linalg::eigen::Options;
use crate::report::{Cell, Digits};
use serde::{Deserialize, Serialize};

/// The most of the lowest modes on one sheet.
const MAX_DRAWN: u64 = 100;

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct ModesJob {
    /// Also give each mode a picture of its own
    #[arg(long)]
    separate: bool,
    /// Leave out the arrows of the companion fields A⁻¹Bᵀx
    #[arg(long)]
    no_arrows: bool,
    #[command(flatten)]
    pairs: PairFlags,
    #[command(flatten)]
    meshes: MeshFlags,
    #[command(flatten)]
    solver: SolverFlags,
}

#[derive(Serialize, Deserialize)]
struct Described {
    case: String,
    mode: String,
    mu: f64,
    concentrated: Option<String>,
}

impl ModesJob {
    pub fn run(&self, context: &mut Context) -> Result<Outcome> {
        if self.solver.count > MAX_DRAWN {
            refuse!("a sheet holds at most {MAX_DRAWN} of the lowest modes. Lower --count");
        }
        let options =
            Options { upper: true, highest_mode: true, kernel_modes: true, ..self.solver.options() };
        let planned = plan(&self.pairs, &self.meshes, true, context)?;
        let (mut sequences, mut described, mut artifacts) = (Vec::new(), Vec::new(), Artifacts::default());
        for (one, stems) in planned.iter().zip(file_stems(&planned)) {
            let (request, mut rows) =
                (Request { setting: one.setting.clone(), options, constants: Vec::new() }, Vec::new());
            for (case, stem) in one.meshes.meshes.iter().zip(stems) {
                let (label, key) = (
                    one.case_label(case),
                    one.key(case, ("modes", options, self.separate, self.no_arrows, &stem)),
                );
                let result = context.case(&label, &key, |resources| {
                    let mesh = case.build(resources)?;
                    self.draw(measure_case(one, case, &mesh, &request, resources)?, &label, &stem, resources)
                });
                if let Some((row, modes, drawn)) = result {
                    context.warn(&label, &row.warnings);
                    rows.push(row);
                    described.extend(modes);
                    artifacts.append(drawn);
                }
            }
            sequences.push(Sequence::new(one, &self.meshes, rows));
        }
        let mut outcome = summarize(&sequences, &[], None, false)?;
        if sequences.iter().all(|sequence| sequence.rows.len() < 3) {
            outcome.findings.clear();
            outcome.tables.iter_mut().for_each(|table| table.footer.clear());
        }
        let mut builder = Builder::new(&described);
        builder
            .column("case", |mode| text(&mode.case))
            .column("mode", |mode| text(&mode.mode))
            .column("μ", |mode| number(Some(mode.mu), Digits::Fixed(6)))
            .column("concentrated", |mode| mode.concentrated.as_ref().map_or(Cell::Empty, text));
        outcome.tables.push(builder.table);
        outcome.set_json("modes", &described);
        let setting = [describe_setting(&planned, &self.meshes), self.solver.describe()].concat();
        Ok(Outcome { title: "Modes".into(), setting, artifacts, ..outcome })
    }

    fn draw(
        &self,
        measured: Measured,
        label: &str,
        stem: &str,
        resources: &Resources,
    ) -> Result<(Row, Vec<Described>, Artifacts)> {
        let (spaces, modes) = (&measured.system.spaces, modes(&measured, resources)?);
        let landmarks = Landmarks::of(spaces.q.mesh);
        let (mut described, mut panels, mut named, mut artifacts) =
            (Vec::new(), Vec::new(), Vec::new(), Artifacts::default());
        for mode in &modes {
            let value = if mode.mu < 1e-3 { format!("{:.3e}", mode.mu) } else { format!("{:.4}", mode.mu) };
            let (name, title) = match mode.kind {
                ModeKind::Spurious(k) => {
                    (format!("spurious_{k}"), format!("spurious {k} of {}: μ = 0", measured.row.spurious))
                }
                ModeKind::Lowest(k) => (format!("lowest_{k}"), format!("μ{} = {value}", subscript(k))),
                ModeKind::Highest => ("highest".to_owned(), format!("μₘₐₓ = {value}")),
            };
            let concentrated = landmarks.concentration(spaces, &mode.q);
            let colour = Function { space: &spaces.q, coefficients: &mode.q };
            let companion =
                mode.companion.as_ref().map(|coefficients| Function { space: &spaces.v, coefficients });
            // The table has the places in full; a panel has room for their kind.
            let subtitle = concentrated.as_deref().map_or("", |words| {
                if words.len() > 30 { words.split(" (").next().unwrap_or(words) } else { words }
            });
            panels.push(picture(&title, subtitle, colour, companion.filter(|_| !self.no_arrows))?);
            if self.separate {
                let caption = format!("{label}: {title}.");
                artifacts.figures.push(Figure::draw(
                    &format!("mode-{stem}-{name}"),
                    "",
                    &caption,
                    &panels[panels.len() - 1..],
                )?);
            }
            named.push((name.clone(), colour));
            named.extend(companion.map(|companion| (format!("{name}_companion"), companion)));
            described.push(Described {
                case: label.into(),
                mode: name.replace('_', " "),
                mu: mode.mu,
                concentrated,
            });
        }
        if !panels.is_empty() {
            let arrows = if self.no_arrows { "" } else { " Arrows show the companion field A⁻¹Bᵀx." };
            let caption = format!("Modes of {label}, each of norm one, without the constant.{arrows}");
            artifacts.figures.insert(
                0,
                resources
                    .phase("draw", || Figure::draw(&format!("modes-{stem}"), label, &caption, &panels))?,
            );
            artifacts.files.push((format!("modes-{stem}.vtu"), vtu(&named)?));
        }
        drop(named);
        Ok((measured.row, described, artifacts))
    }
}
