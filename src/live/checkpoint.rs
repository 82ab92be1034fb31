//! A checkpoint: a result with all else that the run needs to go on, on any number of ranks.
//!
//! What lies at a mesh's places is stored as fields whose names start with `~`. The rest is a note.

use faying_io::store;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Coupling;
use super::link::{Lane, Link};
use crate::case::Clock;
use crate::case::spec::CaseSpec;
use crate::{
    Attachment, DiscretizationId, Error, ErrorKind, Location, Method, PhaseLag, Problem, Result,
    Transform,
};

/// Of the note, and of the meaning of the fields.
const VERSION: u64 = 1;
const POINTS: &str = "~points";

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Note {
    checkpoint: u64,
    steps: u64,
    time: f64,
    iterations: u64,
    meshes: Vec<String>,
    /// For each mesh, where its Volume stands at time zero.
    displacements: Vec<Transform>,
    /// Each field that arrives, with its mesh.
    fields: Vec<[String; 2]>,
    tags: IndexMap<String, String>,
    acceleration: Option<serde_json::Value>,
    ended_series: u64,
    series_steps: Option<usize>,
    log_length: u64,
}

impl CaseSpec {
    /// Whether a checkpoint is written after this many steps.
    pub(super) fn is_checkpointed(&self, steps: u64, clock: &Clock) -> bool {
        self.checkpoint.as_ref().is_some_and(|own| steps % own.every == 0 || steps == clock.steps)
    }
}

fn name(lane: usize, part: &str) -> String {
    format!("~{lane} {part}")
}

fn lag_name(link: usize, load: usize) -> String {
    name(link, &format!("lag {load}"))
}

fn loads(link: &Link) -> usize {
    link.lanes.iter().map(|lane| lane.wave.samples()).sum()
}

/// Takes one of a Lane's fields back out of its target.
fn take(problem: &mut Problem, link: &Link, name: &str) -> Result<Attachment> {
    let mesh = link.handle.target();
    let (mut field, partition) = (problem.detach(mesh, name)?, problem.partition(mesh)?);
    // A file holds a node's whole load, of which this solver wants one rank to get all.
    if link.spec.method() == Method::Loads {
        partition.share_out(field.location(), field.values_mut());
    }
    Ok(field)
}

fn label((link, lane): (&Link, &Lane)) -> [String; 2] {
    [link.spec.target.clone(), lane.name.clone()]
}

impl Coupling {
    fn checkpoint_path(&self) -> Option<std::path::PathBuf> {
        self.case.spec.checkpoint.as_ref().map(|own| self.case.path(&own.file))
    }

    /// A run that starts afresh replaces the series that an earlier checkpoint goes with, so that
    /// one is set aside, under its name with `.old` added. Collective.
    pub(super) fn discard_checkpoint(&self) -> Result<()> {
        let Some(path) = self.checkpoint_path() else { return Ok(()) };
        self.problem.comm().on_root(|| {
            let mut old = path.clone().into_os_string();
            old.push(".old");
            if path.exists() {
                std::fs::rename(&path, old).map_err(|cause| Error::io(&path, &cause))
            } else {
                Ok(())
            }
        })
    }

    /// Collective.
    pub(super) fn write_checkpoint(&mut self) -> Result<()> {
        let path = self.checkpoint_path().expect("the case has one");
        let (run, problem) = (self.run.as_mut().expect("the run has begun"), &mut self.problem);
        let mut hidden: Vec<(DiscretizationId, String, Attachment)> = Vec::new();
        for (nth, link) in run.exchange.links.iter_mut().enumerate() {
            for load in 0..loads(link) {
                let at = link.convoy.field(load).location();
                let lag = link.convoy.history(load).as_ref().and_then(|lag| lag.stored(at));
                hidden.extend(lag.map(|lag| (link.handle.source(), lag_name(nth, load), lag)));
            }
        }
        let (acceleration, columns) =
            run.convergence.as_ref().map(|own| own.iteration.stored(run.exchange.waves())).unzip();
        let mut columns = columns.into_iter().flatten();
        for (nth, (link, lane)) in run.exchange.lanes().enumerate() {
            let learnt = columns
                .next()
                .into_iter()
                .flat_map(|own| ["residuals", "results"].into_iter().zip(own));
            let parts = learnt.chain([("knots", lane.wave.stored())]);
            hidden
                .extend(parts.map(|(part, field)| (link.handle.target(), name(nth, part), field)));
        }
        let meshes: Vec<_> = problem.discretizations().collect();
        for &mesh in meshes.iter().filter(|&&mesh| problem.has_moved(mesh)) {
            let points = problem.mesh(mesh)?.points().as_flattened();
            hidden.push((
                mesh,
                POINTS.into(),
                Attachment::new(Location::Nodes, 3, points).with_turning([]),
            ));
        }
        let note = Note {
            checkpoint: VERSION,
            steps: run.steps,
            time: problem.time(),
            iterations: run.iterations,
            meshes: meshes
                .iter()
                .map(|&mesh| problem.discretization_name(mesh).map(Into::into))
                .collect::<Result<_>>()?,
            displacements: meshes
                .iter()
                .map(|&mesh| problem.displacement_at_rest(problem.boundary_of(mesh)?.volume()))
                .collect::<Result<_>>()?,
            fields: run.exchange.lanes().map(label).collect(),
            tags: self.tags.clone(),
            acceleration,
            ended_series: run.recorder.parts,
            series_steps: run.recorder.series.as_ref().map(crate::Series::steps),
            log_length: run.recorder.log.as_ref().map_or(0, |log| log.length),
        };
        let names: Vec<_> = hidden.iter().map(|(mesh, name, _)| (*mesh, name.clone())).collect();
        hidden
            .into_iter()
            .try_for_each(|(mesh, name, field)| problem.attach(mesh, &name, field))?;
        let (volumes, placed) = problem.all_contents()?;
        store::save_with(problem.comm(), &path, &volumes, &placed, &serde_json::json!(note))?;
        names.iter().try_for_each(|(mesh, name)| problem.detach(*mesh, name).map(drop))
    }

    /// Goes on from the checkpoint, and tells whether there was one. Collective.
    pub(super) fn resume(&mut self) -> Result<bool> {
        let comm = self.problem.comm().clone();
        let Some(path) = self.checkpoint_path().filter(|path| comm.broadcast(0, || path.exists()))
        else {
            return Ok(false);
        };
        let in_file = |error: Error| error.within(path.display());
        let note = self.checked(store::extra(&comm, &path)?).map_err(in_file)?;
        let meshes = note.meshes.iter().map(|name| self.problem.find_discretization(name));
        let meshes = meshes.collect::<Result<Vec<_>>>().map_err(in_file)?;
        self.problem.restore(&path, &meshes)?;
        self.take_over(&note, &meshes).map_err(in_file)?;

        let run = self.run_mut();
        (run.steps, run.iterations, run.resumed_at) =
            (note.steps, note.iterations, Some(note.steps));
        run.recorder.parts = note.ended_series;
        let kept = self
            .series_path()
            .zip(note.series_steps)
            .filter(|(path, _)| comm.broadcast(0, || path.exists()));
        self.run_mut().recorder.series =
            kept.map(|(path, steps)| self.problem.resume_series(path, steps)).transpose()?;
        self.tags.extend(note.tags);
        self.open_log(note.log_length)?;
        Ok(true)
    }

    fn checked(&self, extra: Option<serde_json::Value>) -> Result<Note> {
        let version = extra.as_ref().and_then(|extra| extra["checkpoint"].as_u64());
        match version.ok_or_else(|| Error::invalid("it is not a checkpoint"))? {
            VERSION => {}
            other => {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    format!("it is a checkpoint of version {other}, from a later Faying"),
                ));
            }
        }
        let note: Note = serde_json::from_value(extra.unwrap_or_default())
            .map_err(|cause| Error::invalid(format!("its note is damaged: {cause}")))?;
        let (run, steps) = (self.run(), note.steps);
        let fields: Vec<_> = run.exchange.lanes().map(label).collect();
        let cause = if note.fields != fields {
            format!("it holds the fields {:?}, and the case transfers {fields:?}", note.fields)
        } else if steps > run.clock.steps
            || (run.clock.after(steps) - note.time).abs() > 1e-6 * run.clock.step
        {
            format!("it is at the time {} after {steps} steps, and the case never is", note.time)
        } else {
            return Ok(note);
        };
        Err(Error::new(ErrorKind::Mismatch, cause))
    }

    /// Moves what was restored into the meshes to where it belongs.
    fn take_over(&mut self, note: &Note, meshes: &[DiscretizationId]) -> Result<()> {
        let (run, problem) = (self.run.as_mut().expect("the run has begun"), &mut self.problem);
        problem.set_time(note.time)?;
        for (&mesh, &displacement) in meshes.iter().zip(&note.displacements) {
            problem.set_displacement(problem.boundary_of(mesh)?.volume(), displacement)?;
            if let Ok(points) = problem.detach(mesh, POINTS) {
                problem.move_nodes(mesh, points.values().as_chunks().0)?;
            }
            run.exchange.refill(problem, mesh)?;
        }
        let mut number = 0;
        for (nth, link) in run.exchange.links.iter_mut().enumerate() {
            for load in 0..loads(link) {
                if let Ok(stored) = problem.detach(link.handle.source(), &lag_name(nth, load)) {
                    *link.convoy.history(load) = Some(PhaseLag::restored(stored)?);
                }
            }
            for lane in 0..link.lanes.len() {
                let (knots, lane) =
                    (take(problem, link, &name(number, "knots"))?, &mut link.lanes[lane]);
                lane.wave
                    .restore(&knots)
                    .map_err(|error| error.within(format_args!("field {:?}", lane.name)))?;
                number += 1;
            }
        }
        let links: Vec<_> = run.exchange.lanes().map(|(link, _)| link).collect();
        if let Some((convergence, learnt)) = run.convergence.as_mut().zip(note.acceleration.clone())
        {
            let mut part = |nth: usize, part: &str| take(problem, links[nth], &name(nth, part));
            convergence.iteration.restore(learnt, run.exchange.waves(), |nth| {
                Ok([part(nth, "residuals")?, part(nth, "results")?])
            })?;
        }
        // Another scheme may have no use for some.
        for &mesh in meshes {
            let left: Vec<_> = problem
                .attachments(mesh)?
                .map(|(name, _)| name.to_owned())
                .filter(|name| name.starts_with('~'))
                .collect();
            left.iter().try_for_each(|name| problem.detach(mesh, name).map(drop))?;
        }
        Ok(())
    }
}
