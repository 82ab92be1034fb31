//! What a solver changes besides fields, and how the others learn of it.

use indexmap::IndexMap;

use super::Coupling;
use super::convergence::Convergence;
use super::exchange::Exchange;
use super::join::named;
use super::start::shared;
use crate::{Error, Result, Transform};

/// What this rank's solvers have moved, and the others do not know yet.
#[derive(Default)]
pub(super) struct Motions {
    pub points: IndexMap<String, Vec<[f64; 3]>>,
    displacements: IndexMap<String, Transform>,
}

impl Coupling {
    /// Moves this rank's nodes of a mesh that `moves`. Its Handles follow before anything is sent.
    pub fn move_nodes(&mut self, mesh: &str, points: &[[f64; 3]]) -> Result<()> {
        self.noted(self.check_moves(mesh))?;
        self.motions.points.insert(mesh.into(), points.into());
        Ok(())
    }

    /// Moves the Volume of a mesh that `moves`. The solver's first rank decides.
    pub fn set_displacement(&mut self, mesh: &str, displacement: Transform) -> Result<()> {
        self.noted(self.check_moves(mesh))?;
        self.motions.displacements.insert(mesh.into(), displacement);
        Ok(())
    }

    fn check_moves(&self, mesh: &str) -> Result<()> {
        self.check_turn(mesh)?;
        if self.case.spec.meshes[mesh].moves {
            return Ok(());
        }
        Err(Error::invalid(format!("mesh {mesh:?} cannot change"))
            .hint("say `moves = true` of it in the case"))
    }

    pub(super) fn check_may_change(&self, mesh: &str) -> Result<()> {
        self.check_moves(mesh)?;
        if self.is_in_last_step(self.host_of(mesh)?) {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "mesh {mesh:?} can be replaced only at the end of one of the case's steps"
        )))
    }

    /// Whether all ranks must hear from these Participants after their turn. Most have nothing to
    /// say, and then only neighbours talk.
    pub(super) fn announces(&self, stage: &[usize]) -> bool {
        let spec = &self.case.spec;
        let changes = |mesh: &String| {
            spec.meshes[mesh].moves || spec.averages.iter().any(|own| own.mesh == *mesh)
        };
        let mut specs = stage.iter().map(|&own| &spec.participants[own]);
        specs.any(|own| {
            own.adapter.is_some() || !own.tags.is_empty() || own.meshes.iter().any(changes)
        })
    }

    /// Collective.
    pub(super) fn announce(&mut self, stage: &[usize]) -> Result<()> {
        for &nth in stage {
            let (spec, own) = (&self.case.spec.participants[nth], &mut self.participants[nth]);
            let who = named([own.name.as_str()]);
            if spec.adapter.is_some() {
                let outcome = own
                    .adapter
                    .as_mut()
                    .and_then(|adapter| adapter.failure.take())
                    .map_or(Ok(()), Err);
                self.problem.comm().agree(outcome).map_err(|error| error.within(&who))?;
            }
            let moving = spec.meshes.iter().filter(|&mesh| self.case.spec.meshes[mesh].moves);
            for mesh in Vec::from_iter(moving.cloned()) {
                self.change(nth, &mesh).map_err(|error| error.within(&who))?;
            }
        }
        self.share_tags(stage)
    }

    fn change(&mut self, owner: usize, name: &str) -> Result<()> {
        let (comm, mesh) = (self.problem.comm().clone(), self.run().meshes[name]);
        if let Some(surface) = shared(&comm, self.pending.shift_remove(name)) {
            self.problem.replace_by(mesh, surface)?;
            self.reconnect(name)?;
        }
        let points = self.motions.points.shift_remove(name);
        if comm.any(points.is_some()) {
            let points = points
                .map_or_else(|| self.problem.mesh(mesh).map(|own| own.points().to_vec()), Ok)?;
            self.problem.move_nodes(mesh, &points)?;
        }
        let own = self.motions.displacements.shift_remove(name);
        let volume = self.problem.boundary_of(mesh)?.volume();
        let given: Option<Transform> = comm.broadcast(self.participants[owner].leader, || own);
        given.into_iter().try_for_each(|given| self.problem.set_displacement(volume, given))
    }

    /// Fits all to a mesh that was replaced. What arrives there is sent again, not interpolated
    /// from the old mesh, and so loses no accuracy.
    fn reconnect(&mut self, name: &str) -> Result<()> {
        let (run, problem) = (self.run.as_mut().expect("the run has begun"), &mut self.problem);
        let mesh = run.meshes[name];
        self.case.spec.meshes[name]
            .fields
            .iter()
            .try_for_each(|(field, spec)| spec.apply(problem, mesh, field))?;
        run.exchange.refill(problem, mesh)?;
        let Exchange { outlets, links } = &mut run.exchange;
        for (nth, link) in links.iter_mut().enumerate() {
            if [link.handle.source(), link.handle.target()].contains(&mesh) {
                link.fit(problem, outlets)?;
            }
            if link.handle.target() == mesh {
                link.prime(nth, problem, outlets)?;
            }
        }
        run.convergence = Convergence::of(&self.case.spec, problem, &run.exchange)?;
        run.convergence.iter_mut().for_each(|own| own.is_unsettled = true);
        run.recorder.start_new_part();
        Ok(())
    }

    /// Gives all ranks these Participants' Tags, and the averages on their meshes. Collective.
    pub(super) fn share_tags(&mut self, stage: &[usize]) -> Result<()> {
        let (spec, run) = (&self.case.spec, self.run.as_ref().expect("the run has begun"));
        for &nth in stage {
            let own = &spec.participants[nth];
            for tag in own.tags.iter() {
                self.tags[tag] = self
                    .problem
                    .comm()
                    .broadcast(self.participants[nth].leader, || self.tags[tag].clone());
                if let Some(mesh) = own.meshes.first() {
                    self.problem.set_tag(
                        self.problem.boundary_of(run.meshes[mesh])?,
                        tag,
                        &self.tags[tag],
                    )?;
                }
            }
        }
        let is_due = |mesh: &str| spec.owner(mesh).is_none_or(|owner| stage.contains(&owner));
        let mut due = spec.averages.iter().filter(|average| is_due(&average.mesh)).peekable();
        if due.peek().is_some() {
            run.exchange.publish(&mut self.problem)?;
        }
        for average in due {
            let mesh = run.meshes[&average.mesh];
            average.apply(&mut self.problem, mesh)?;
            self.tags[average.tag()] =
                self.problem.tag(self.problem.boundary_of(mesh)?, average.tag())?.into();
        }
        Ok(())
    }
}
