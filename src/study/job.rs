//! The jobs. A command line and a section of a study file both become one of these.

use super::compare::CompareJob;
use super::describe_mesh::MeshJob;
use super::matrices::MatricesJob;
use super::modes::ModesJob;
use super::run::RunJob;
use super::solve::SolveJob;
use super::{Context, Outcome};
use crate::Result;

#[derive(Debug, Clone, clap::Subcommand)]
pub(crate) enum Job {
    /// Measure β on sequences of meshes
    #[command(after_help = "Examples:
  infsup run --pair rt0-p1 --mesh crossed,right --n 4,8,16,32 --out out/decay
  infsup run --pair cr,taylor-hood --mesh meshes/l-shape.msh --refine 0,1,2
  infsup run --pair q1-q1 --mesh quad --n 8,16,32 --stab bp:0.1 --expect stable")]
    Run(RunJob),
    /// Draw the spurious, lowest and highest modes
    #[command(after_help = "Examples:
  infsup modes --pair q1-p0 --mesh quad --n 8 --out out/checkerboard
  infsup modes --pair cr --mesh meshes/channel-cylinder.msh --out out/channel")]
    Modes(ModesJob),
    /// Rank stabilizations and enrichments by β and its price, and sweep weights
    #[command(after_help = "Examples:
  infsup compare --mesh quad --n 16 --out out/methods
  infsup compare --pair q1-q1 --stab bp:1e-3..1:13 --with q1+edge-q1 --mesh quad --n 16 --out out/sweep")]
    Compare(CompareJob),
    /// Analyse matrices A, B, M and C from another code
    #[command(after_help = "Examples:
  infsup matrices --a A.mtx --b B.mtx --m M.mtx
  infsup matrices --a A8.npz,A16.npz --b B8.npz,B16.npz --m M8.npz,M16.npz --h 0.125,0.0625")]
    Matrices(MatricesJob),
    /// Solve with a pair, and report errors and rates
    #[command(after_help = "Examples:
  infsup solve --pair taylor-hood --mesh right --n 8,16,32 --out out/vortex
  infsup solve --pair cr,fs --mesh right --n 20 --case no-flow --nu 1,1e-3,1e-6 --reconstruct none,rt
  infsup solve --pair rt0-p1 --mesh crossed --n 20 --case dirac:0.5:0.5 --split-at 0.5 --out out/dirac
  infsup solve --pair q1-q1 --mesh quad --stab supg:0.02 --navier-stokes --case kovasznay --nu 0.025
  infsup solve --pair mini --mesh unstructured --exact 'y^2, -x^3, x*y'")]
    Solve(SolveJob),
    /// Describe, draw or convert a mesh
    #[command(after_help = "Examples:
  infsup mesh unstructured --n 12 --domain l-shape --out out/mesh.svg
  infsup mesh meshes/channel-cylinder.msh --refine 1 --out out/channel.vtu")]
    Mesh(MeshJob),
}

impl Job {
    pub fn run(&self, context: &mut Context) -> Result<Outcome> {
        match self {
            Self::Run(job) => job.run(context),
            Self::Modes(job) => job.run(context),
            Self::Compare(job) => job.run(context),
            Self::Matrices(job) => job.run(context),
            Self::Solve(job) => job.run(context),
            Self::Mesh(job) => job.run(context),
        }
    }
}
