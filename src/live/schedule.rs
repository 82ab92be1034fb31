//! The one list of actions that all ranks go through, again in each iteration of each step.
//!
//! Whatever a rank waits for, the others reach before they wait for anything later, so no case can
//! deadlock. Ranks that an action does not concern pass it without a message.

use std::sync::Arc;

use super::convergence::{Convergence, Verdict};
use super::exchange::Exchange;
use super::join::named;
use super::recorder::Recorder;
use super::{Coupling, Step};
use crate::case::Clock;
use crate::case::setup::Meshes;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Action {
    /// A Participant takes its own steps.
    Turn(usize),
    /// All learn what a stage has moved, replaced or tagged.
    Announce(usize),
    Send(usize),
    Finish(usize),
    /// The iteration is judged, and perhaps the step ends.
    Close,
}

/// A run that has begun.
pub(super) struct Run {
    pub clock: Clock,
    pub meshes: Meshes,
    pub exchange: Exchange,
    /// Only an implicit scheme has one.
    pub convergence: Option<Convergence>,
    pub recorder: Recorder,
    /// The steps that are finished, and the iterations that they took.
    pub steps: u64,
    pub iterations: u64,
    /// The number of steps at which it was restarted.
    pub resumed_at: Option<u64>,
    stages: Vec<Vec<usize>>,
    names: Vec<Arc<str>>,
    /// Each with what a rank says if it waits there too long.
    actions: Vec<(Action, Arc<str>)>,
    next: usize,
    /// Of the present step, from one.
    iteration: u64,
    /// The steps that the Participant at `next` has been given.
    given: u64,
    is_over: bool,
}

impl Run {
    pub fn new(
        coupling: &Coupling,
        clock: Clock,
        meshes: Meshes,
        exchange: Exchange,
        convergence: Option<Convergence>,
    ) -> Self {
        let (spec, participants) = (&coupling.case.spec, &coupling.participants);
        let (stages, seconds) =
            (spec.stages(), spec.scheme.time_out().unwrap_or_default().as_secs_f64());
        let complaint = |awaited: &[usize]| -> Arc<str> {
            let elsewhere =
                awaited.iter().map(|&nth| &participants[nth]).filter(|own| own.ranks.is_none());
            let awaited: Vec<_> = elsewhere.map(|own| own.name.as_str()).collect();
            let awaited =
                if awaited.is_empty() { "the other ranks".into() } else { named(awaited) };
            format!("{} waited {seconds} s for {awaited}", coupling.who()).into()
        };
        let mut actions = Vec::new();
        for (nth, stage) in stages.iter().enumerate() {
            let is_hosted = |&own: &usize| participants[own].ranks.is_some();
            actions.extend(
                stage
                    .iter()
                    .filter(|own| is_hosted(own))
                    .map(|&own| (Action::Turn(own), "".into())),
            );
            // A sender waits for its receivers, and they for it.
            let links = exchange.links.iter().filter(|link| link.stage == nth);
            let mut awaited = stage.clone();
            if stage.iter().all(is_hosted) {
                awaited = links.filter_map(|link| spec.owner(&link.spec.target)).collect();
                awaited.dedup();
            }
            let announces = coupling.announces(stage).then_some(Action::Announce(nth));
            actions.extend(
                announces
                    .into_iter()
                    .chain([Action::Send(nth), Action::Finish(nth)])
                    .map(|action| (action, complaint(&awaited))),
            );
        }
        actions.push((Action::Close, complaint(&stages.concat())));
        Self {
            clock,
            meshes,
            exchange,
            convergence,
            recorder: Recorder::default(),
            steps: 0,
            iterations: 0,
            resumed_at: None,
            stages,
            names: participants.iter().map(|own| own.name.as_str().into()).collect(),
            actions,
            next: 0,
            iteration: 0,
            given: 0,
            is_over: false,
        }
    }

    /// The start and the end of the present step.
    pub fn span(&self) -> [f64; 2] {
        [self.steps, self.steps + 1].map(|steps| self.clock.after(steps))
    }

    /// The Participant that is taking a step.
    pub fn turn(&self) -> Option<usize> {
        match self.actions[self.next].0 {
            Action::Turn(participant) if self.given > 0 => Some(participant),
            _ => None,
        }
    }
}

/// An error that the other ranks do not know of. They wait, until this rank ends the job.
struct Alone(Error);

impl Coupling {
    /// Sends what the solver wrote in its last step, and waits for what it needs in its next.
    /// After the last it writes the results, and gives none. All ranks of all solvers call it.
    ///
    /// The first call checks the case against what the solvers gave, and builds the Handles.
    pub fn next_step(&mut self) -> Result<Option<Step>> {
        self.guarded(|coupling| {
            if coupling.run.is_none() {
                coupling.begin()?;
            }
            loop {
                if coupling.run().is_over {
                    return Ok(Ok(None));
                }
                match coupling.act()? {
                    Ok(None) => {}
                    outcome => return Ok(outcome),
                }
            }
        })
    }

    /// Starts to send what the solver wrote, and returns, so that it can compute until
    /// [`next_step`](Self::next_step). Its fields can then be read and not written. It does
    /// nothing while a solver on this rank has more steps to take first.
    pub fn send(&mut self) -> Result<()> {
        self.guarded(|coupling| {
            let is_due = |coupling: &Self| {
                coupling.run.as_ref().filter(|run| !run.is_over).is_some_and(|run| {
                    match run.actions[run.next].0 {
                        Action::Turn(own) => run.given == coupling.own_steps(own),
                        Action::Announce(_) | Action::Send(_) => true,
                        Action::Finish(_) | Action::Close => false,
                    }
                })
            };
            while is_due(coupling) {
                if let Err(alone) = coupling.act()? {
                    return Ok(Err(alone));
                }
            }
            Ok(Ok(()))
        })
    }

    /// After an error, every later call gives it again.
    fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Result<T, Alone>>,
    ) -> Result<T> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let error = match work(self) {
            Ok(Ok(value)) => return Ok(value),
            Ok(Err(Alone(error))) => {
                self.duty.note(&error);
                error
            }
            Err(known_to_all) => {
                self.duty.release();
                known_to_all
            }
        };
        Err(self.failure.insert(error).clone())
    }

    pub(super) fn run(&self) -> &Run {
        self.run.as_ref().expect("the run has begun")
    }

    pub(super) fn run_mut(&mut self) -> &mut Run {
        self.run.as_mut().expect("the run has begun")
    }

    fn own_steps(&self, participant: usize) -> u64 {
        self.case.spec.participants[participant].steps(&self.run().clock)
    }

    /// Whether a Participant is in the last of its own steps within one of the case.
    pub(super) fn is_in_last_step(&self, participant: usize) -> bool {
        self.run().given == self.own_steps(participant)
    }

    /// Does the next action, or gives the step that a solver must take in it.
    fn act(&mut self) -> Result<Result<Option<Step>, Alone>> {
        let run = self.run.as_mut().expect("the run has begun");
        if run.iteration == 0 {
            if run.steps >= run.clock.steps {
                self.record_end()?;
                self.duty.release();
                self.run_mut().is_over = true;
                return Ok(Ok(None));
            }
            self.problem.set_time(run.span()[1])?;
            run.iteration = 1;
            run.convergence.iter_mut().for_each(|own| own.begin(&run.exchange));
        }
        let (action, complaint) = &run.actions[run.next];
        self.watch.set(self.case.spec.scheme.time_out(), complaint);
        let Exchange { outlets, links } = &mut run.exchange;
        let mut links = links.iter_mut().enumerate();
        let done = match *action {
            Action::Turn(participant) => {
                if let Some(step) = self.own_step(participant) {
                    return Ok(Ok(self.unless_adapted(participant, step)));
                }
                self.run_mut().given = 0;
                Ok(())
            }
            Action::Announce(stage) => {
                let stage = run.stages[stage].clone();
                Ok(self.announce(&stage)?)
            }
            Action::Send(stage) => links
                .filter(|(_, link)| link.stage == stage)
                .try_for_each(|(nth, link)| link.send(nth, &self.problem, outlets)),
            Action::Finish(stage) => links
                .by_ref()
                .filter(|(_, link)| link.stage == stage)
                .try_for_each(|(_, link)| link.finish(&self.problem, outlets)),
            Action::Close => Ok(self.close()?),
        };
        let run = self.run_mut();
        run.next = (run.next + 1) % run.actions.len();
        Ok(done
            .map(|()| None)
            .map_err(|error| Alone(error.within(format_args!("step {}", run.steps + 1)))))
    }

    /// The next of a Participant's steps within the case's, if it has one left.
    fn own_step(&mut self, participant: usize) -> Option<Step> {
        let (count, spec) = (self.own_steps(participant), &self.case.spec);
        let run = self.run.as_mut().filter(|run| run.given < count)?;
        let (nth, [start, end]) = (run.given, run.span());
        run.given += 1;
        for mesh in spec.participants[participant].meshes.iter() {
            run.exchange.turn_to(run.meshes[mesh], nth as usize, count as usize);
        }
        let length = run.clock.length(run.steps) / count as f64;
        let after = |steps: u64| if steps == count { end } else { start + steps as f64 * length };
        let is_first = nth == 0 && run.iteration == 1;
        Some(Step {
            participant: run.names[participant].clone(),
            span: [nth, nth + 1].map(after),
            length,
            number: run.steps + 1,
            iteration: run.iteration,
            saves: is_first && spec.scheme.is_implicit(),
            restores: nth == 0 && run.iteration > 1,
            resumes: is_first && run.resumed_at == Some(run.steps),
            is_checkpointed: nth + 1 == count && spec.is_checkpointed(run.steps + 1, &run.clock),
        })
    }

    /// Collective in an implicit scheme, and where something is written.
    fn close(&mut self) -> Result<()> {
        let run = self.run.as_mut().expect("the run has begun");
        if let Some(convergence) = &mut run.convergence {
            let place = (run.steps + 1, run.clock.after(run.steps + 1), run.iteration);
            let verdict = convergence.judge(
                &self.case.spec.scheme,
                place,
                &mut run.exchange,
                &mut run.recorder.log,
            )?;
            if verdict == Verdict::Repeat {
                run.iteration += 1;
                convergence.begin(&run.exchange);
                return Ok(());
            }
        }
        run.steps += 1;
        run.iterations += std::mem::take(&mut run.iteration);
        self.record_step()
    }
}
