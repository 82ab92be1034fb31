//! From the meshes that the solvers gave to the first step.

use faying_cluster::Comm;
use faying_io::Surface;

use super::Coupling;
use super::convergence::Convergence;
use super::exchange::Exchange;
use super::join::named;
use super::link::{Lane, Link};

use super::schedule::Run;
use crate::case::setup::Meshes;
use crate::case::{Seconds, Start};
use crate::{Attachment, Error, Result};

/// A Participant's mesh on all ranks, from the shares of those that gave one. The others get an
/// empty share with the same fields and groups. Collective.
pub(super) fn shared(comm: &Comm, own: Option<Surface>) -> Option<Surface> {
    let first = comm.least(if own.is_some() { comm.rank() as u64 } else { u64::MAX });
    let (fields, groups, replication): (Vec<_>, Vec<_>, _) =
        comm.broadcast(usize::try_from(first).ok().filter(|&first| first < comm.size())?, || {
            let Surface { attachments, groups, replication, .. } =
                own.as_ref().expect("this rank gave one");
            let shape = |(name, field): (&String, &Attachment)| {
                (name.clone(), field.location(), field.components(), field.turning().to_vec())
            };
            (
                attachments.iter().map(shape).collect(),
                groups.keys().cloned().collect(),
                *replication,
            )
        });
    let mut own = own.unwrap_or_default();
    // In the first rank's order. A rank that lacks a field is then told by its number of values.
    let mut attachments = std::mem::take(&mut own.attachments);
    for (name, at, components, turning) in fields {
        let blank = || Attachment::new(at, components, []).with_turning(turning);
        own.attachments.insert(name.clone(), attachments.shift_remove(&name).unwrap_or_else(blank));
    }
    for name in groups {
        own.groups.entry(name).or_default();
    }
    Some(Surface { replication, ..own })
}

impl Coupling {
    /// Collective.
    pub(super) fn begin(&mut self) -> Result<()> {
        let (case, problem) = (&self.case, &mut self.problem);
        let comm = problem.comm().clone();
        let names = self.participants.iter().map(|own| own.name.as_str());
        let limit = case.spec.scheme.time_out();
        let awaited = named(
            names
                .zip(&self.participants)
                .filter(|(_, own)| own.ranks.is_none())
                .map(|(name, _)| name),
        );
        let seconds = limit.unwrap_or_default().as_secs_f64();
        let who = named(
            self.participants.iter().filter(|own| own.ranks.is_some()).map(|own| own.name.as_str()),
        );
        self.watch.set(limit, &format!("{who} waited {seconds} s for {awaited} to begin").into());
        comm.barrier();
        // All are here, and reading or building may rightly take long.
        self.watch.set(None, &"".into());

        case.check_folders(problem)?;
        let mut given = Vec::new();
        for (owner, spec) in &case.spec.participants {
            for mesh in spec.meshes.iter() {
                let unset = || {
                    Error::invalid(format!(
                        "{} has not set its mesh {mesh:?}",
                        named([owner.as_str()])
                    ))
                };
                given.push((
                    mesh,
                    shared(&comm, self.pending.shift_remove(mesh)).ok_or_else(unset)?,
                ));
            }
        }
        let take = |name: &str| {
            given.iter().position(|(mesh, _)| *mesh == name).map(|nth| given.swap_remove(nth).1)
        };
        let meshes = case.set_up(problem, &|_| {}, &mut Seconds::default(), take)?;
        case.describe_fields(problem, &meshes)?;
        let clock = case.spec.live_clock()?;
        problem.set_time(clock.after(0))?;
        let exchange = self.connect(&meshes)?;

        let convergence = Convergence::of(&self.case.spec, &self.problem, &exchange)?;
        self.run = Some(Run::new(self, clock, meshes, exchange, convergence));
        let everybody = Vec::from_iter(0..self.participants.len());
        self.share_tags(&everybody)?;
        let restarts = comm.any(self.start == Start::Restart);
        if !(restarts && self.resume()?) {
            self.record_start()?;
        }
        Ok(())
    }

    /// Builds the Handles, and sends the first values. Collective.
    fn connect(&mut self, meshes: &Meshes) -> Result<Exchange> {
        let (spec, problem, mut exchange) =
            (&self.case.spec, &mut self.problem, Exchange::default());
        let clock = spec.live_clock()?;
        let mut transfers: Vec<_> = (1..).zip(&spec.transfers).collect();
        transfers.sort_by_key(|(_, transfer)| !spec.lags(transfer));
        for (number, transfer) in transfers {
            let in_transfer = |error: Error| error.within(format_args!("transfer {number}"));
            let [source, target] = [&transfer.source, &transfer.target].map(|name| meshes[name]);
            let owner =
                spec.owner(&transfer.source).and_then(|owner| spec.participants.get_index(owner));
            let steps = owner.map_or(1, |(_, owner)| owner.steps(&clock)) as usize;
            let first = exchange.links.len();
            for name in transfer.fields.iter() {
                let mut open = |name: &str| {
                    exchange.open(problem, source, name, steps).map_err(|error| {
                        let advice = owner.map(|(owner, _)| {
                            format!(
                                "{} must attach it before the first step",
                                named([owner.as_str()])
                            )
                        });
                        in_transfer(advice.iter().fold(error, Error::hint))
                    })
                };
                let outlet = open(name)?;
                let flow =
                    transfer.flow.as_deref().filter(|flow| flow != name).map(open).transpose()?;
                let at = if transfer.pressure {
                    crate::Location::Nodes
                } else {
                    exchange.outlets[outlet].samples[0].location()
                };
                let nth = first
                    + exchange.links[first..]
                        .iter()
                        .take_while(|link| link.handle.transfer().source_location() != at)
                        .count();
                if nth == exchange.links.len() {
                    exchange.links.push(Link {
                        spec: transfer.clone(),
                        stage: spec.stage_of(&transfer.source).unwrap_or(0),
                        lags: spec.lags(transfer),
                        handle: problem
                            .handle(source, target, transfer.settings(at)?)
                            .map_err(in_transfer)?,
                        convoy: Default::default(),
                        lanes: Vec::new(),
                    });
                }
                exchange.links[nth].lanes.push(Lane::new(
                    transfer,
                    &exchange.outlets,
                    outlet,
                    flow,
                ));
            }
        }
        let Exchange { outlets, links } = &mut exchange;
        for (nth, link) in links.iter_mut().enumerate() {
            link.fit(problem, outlets)?;
            link.prime(nth, problem, outlets)?;
        }
        Ok(exchange)
    }
}
