//! The commands that compute. A command line, a section of a study file and a call from Python each become one of these.

use crate::Result;
use crate::experiment::{
    Atlas, Compare, Context, Eigenvectors, Fourier, Matrices, Meshes, Modes, Parameter, Patches, Prove, Run,
    Solve, Spec,
};
use crate::report::{Outcome, view};
use std::mem::take;

#[derive(Debug, Clone)]
pub(crate) enum Job {
    Run(Run),
    Prove(Prove),
    Fourier(Fourier),
    Patches(Patches),
    Atlas(Atlas),
    Modes(Modes),
    Compare(Compare),
    Matrices(Matrices),
    Solve(Solve),
    Mesh(Meshes),
}

pub(crate) struct Command {
    pub name: &'static str,
    pub about: &'static str,
    pub examples: &'static str,
    /// The parameters without a default.
    pub needs: &'static [&'static str],
    pub default: fn() -> Job,
}

pub(crate) const COMMANDS: &[Command] = &[
    Command {
        name: "run",
        about: "Measure β on sequences of meshes",
        examples: "  infsup run --pair rt0-p1 --mesh crossed,right --n 4,8,16,32 --out out/decay
  infsup run --pair cr,taylor-hood --mesh meshes/l-shape.msh --refine 0,1,2
  infsup run --pair q1-q1 --mesh quad --n 8,16,32 --stab bp:0.1 --expect stable
  infsup run --problem brinkman --mesh right --n 8,16 --set eps=1e-4..1:5 --out out/brinkman",
        needs: &["pair", "mesh"],
        default: || Job::Run(Run::default()),
    },
    Command {
        name: "prove",
        about: "Prove a pair stable or unstable on all meshes of a periodic family",
        examples: "  infsup prove --pair taylor-hood --mesh right
  infsup prove --pair q1-p0,q1+edge-q1 --mesh quad --domain l-shape --dirichlet left,top",
        needs: &["pair", "mesh"],
        default: || Job::Prove(Prove::default()),
    },
    Command {
        name: "fourier",
        about: "Find the bands μ(θ) of a pair on the infinite mesh, and their zeros",
        examples: "  infsup fourier --pair rt0-p1 --mesh crossed,right --out out/symbol
  infsup fourier --pair q1-q1 --mesh quad --stab bp:1e-3..1:13",
        needs: &["pair", "mesh"],
        default: || Job::Fourier(Fourier::default()),
    },
    Command {
        name: "patches",
        about: "Find where a pair is weak on any mesh: the constant of each vertex's patch",
        examples: "  infsup patches --pair scott-vogelius --mesh meshes/l-shape.msh --out out/patches",
        needs: &["pair", "mesh"],
        default: || Job::Patches(Patches::default()),
    },
    Command {
        name: "atlas",
        about: "Make a matrix of pairs against periodic families, with proofs and pictures",
        examples: "  infsup atlas --pair p1-p0,scott-vogelius --mesh right --splits none,alfeld,powell-sabin --out out/splits
  infsup study atlas",
        needs: &["pair", "mesh"],
        default: || Job::Atlas(Atlas::default()),
    },
    Command {
        name: "modes",
        about: "Draw the spurious, lowest and highest modes",
        examples: "  infsup modes --pair q1-p0 --mesh quad --n 8 --out out/checkerboard
  infsup modes --pair cr --mesh meshes/channel-cylinder.msh --out out/channel",
        needs: &["pair", "mesh"],
        default: || Job::Modes(Modes::default()),
    },
    Command {
        name: "compare",
        about: "Rank stabilizations and enrichments by β and its price, and sweep weights",
        examples: "  infsup compare --mesh quad --n 16 --out out/methods
  infsup compare --pair q1-q1 --stab bp:1e-3..1:13 --with q1+edge-q1 --mesh quad --n 16 --out out/sweep",
        needs: &["mesh"],
        default: || Job::Compare(Compare::default()),
    },
    Command {
        name: "matrices",
        about: "Analyse matrices A, B, M and C from another code",
        examples: "  infsup matrices --a A.mtx --b B.mtx --m M.mtx
  infsup matrices --a A8.npz,A16.npz --b B8.npz,B16.npz --m M8.npz,M16.npz --h 0.125,0.0625
  infsup matrices --system K.bin --gram N.bin --q-rows 162..187 --points xy.npy --out out/system",
        needs: &[],
        default: || Job::Matrices(Matrices::default()),
    },
    Command {
        name: "solve",
        about: "Solve with a pair, and report errors and rates",
        examples: "  infsup solve --pair taylor-hood --mesh right --n 8,16,32 --out out/vortex
  infsup solve --pair cr,fs --mesh right --n 20 --case no-flow --nu 1,1e-3,1e-6 --reconstruct none,rt
  infsup solve --pair rt0-p1 --mesh crossed --n 20 --case dirac:0.5:0.5 --split-at 0.5 --out out/dirac
  infsup solve --pair q1-q1 --mesh quad --stab supg:0.02 --navier-stokes --case kovasznay --nu 0.025
  infsup solve --pair mini --mesh unstructured --exact 'y^2, -x^3, x*y'",
        needs: &["pair", "mesh"],
        default: || Job::Solve(Solve::default()),
    },
    Command {
        name: "mesh",
        about: "Describe, draw or convert a mesh. --out takes a folder, or a file: .svg, .png, .pdf, .msh, .vtu",
        examples: "  infsup mesh unstructured --n 12 --domain l-shape --out out/mesh.svg
  infsup mesh meshes/channel-cylinder.msh --refine 1 --out out/channel.vtu",
        needs: &["mesh"],
        default: || Job::Mesh(Meshes::default()),
    },
];

impl Command {
    /// Whether a parameter of the meshes or the boundary means anything to it. The others are not shown or inherited.
    pub fn uses(&self, name: &str) -> bool {
        let of_other_meshes =
            ["refine", "seed", "perturb", "grade", "merge", "curved", "tags"].contains(&name);
        match self.name {
            "prove" | "atlas" | "patches" | "compare" | "solve" if name == "space" || name == "set" => false,
            "prove" => !of_other_meshes && name != "n",
            "atlas" => !of_other_meshes && !["n", "split", "degree"].contains(&name),
            "fourier" => !of_other_meshes && name != "dirichlet" && name != "slip",
            _ => true,
        }
    }

    /// A parameter that it needs and does not have. A problem's file names its own spaces.
    pub fn missing(&self, has: impl Fn(&str) -> bool) -> Option<&'static str> {
        self.needs.iter().copied().find(|&name| !(has(name) || (name == "pair" && has("problem"))))
    }

    /// A parameter that has the command's name needs no flag.
    pub fn is_positional(&self, parameter: &Parameter) -> bool {
        parameter.field == self.name
    }
}

impl Job {
    pub fn parameters(&mut self) -> Vec<Parameter<'_>> {
        match self {
            Self::Run(spec) => spec.parameters(),
            Self::Prove(spec) => spec.parameters(),
            Self::Fourier(spec) => spec.parameters(),
            Self::Patches(spec) => spec.parameters(),
            Self::Atlas(spec) => spec.parameters(),
            Self::Modes(spec) => spec.parameters(),
            Self::Compare(spec) => spec.parameters(),
            Self::Matrices(spec) => spec.parameters(),
            Self::Solve(spec) => spec.parameters(),
            Self::Mesh(spec) => spec.parameters(),
        }
    }

    pub fn perform(&self, context: &mut Context) -> Result<Performed> {
        context.keeps_solutions = context.draws;
        Ok(match self.clone() {
            Self::Run(spec) => Performed::new(spec.perform(context)?, view::spectra),
            Self::Prove(spec) => {
                Performed::new(spec.perform(context)?, move |report, _| Ok(view::proofs(&spec, report)))
            }
            Self::Fourier(spec) => Performed::new(spec.perform(context)?, view::symbols),
            Self::Patches(spec) => Performed::new(spec.perform(context)?, view::surveys),
            Self::Atlas(spec) => {
                Performed::new(spec.perform(context)?, |entries, draws| view::atlas(entries, draws))
            }
            Self::Modes(spec) => {
                let mut report = spec.perform(context)?;
                let eigenvectors = take(&mut report.spectra.eigenvectors);
                Performed {
                    eigenvectors,
                    ..Performed::new(report, move |report, _| view::modes(&spec, report))
                }
            }
            Self::Compare(spec) => Performed::new(spec.perform(context)?, view::comparison),
            Self::Matrices(spec) => {
                let report = spec.perform(context)?;
                Performed {
                    eigenvectors: report.eigenvectors.clone(),
                    ..Performed::new(report, view::matrices)
                }
            }
            Self::Solve(spec) => Performed::new(spec.perform(context)?, move |report, draws| {
                view::solutions(&spec, report, draws)
            }),
            Self::Mesh(spec) => Performed::new(spec.describe(context)?, view::mesh),
        })
    }

    pub fn run(&self, context: &mut Context) -> Result<Outcome> {
        // A shard only adds its cases to the store.
        self.perform(context)?.outcome(context.draws && context.shard.is_none())
    }
}

/// A job's report with its view, so that the pictures can wait until they are wanted.
pub(crate) struct Performed {
    view: Box<dyn Fn(bool) -> Result<Outcome> + Send + Sync>,
    /// One for each row, or none.
    pub eigenvectors: Vec<Eigenvectors>,
}

impl Performed {
    fn new<R: Send + Sync + 'static>(
        report: R,
        view: impl Fn(&R, bool) -> Result<Outcome> + Send + Sync + 'static,
    ) -> Self {
        Self { view: Box::new(move |draws| view(&report, draws)), eigenvectors: Vec::new() }
    }

    pub fn outcome(&self, draws: bool) -> Result<Outcome> {
        (self.view)(draws)
    }
}
