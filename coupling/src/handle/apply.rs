//! Applying a Handle, or its transpose, to values.

use std::sync::PoisonError;

use faying_cluster::{Error, ErrorKind, Plan, Result};

use super::{Convoy, Handle, Method};
use crate::operator::{Layout, Transit, Turn, Way};
use crate::{Attachment, Average, Factor, Location, Partition, PhaseLag, Turning};

impl Handle {
    /// The target's field for a field of the source. Collective.
    pub fn apply(&self, field: &Attachment) -> Result<Attachment> {
        self.checked(Way::Forward, field)
    }

    /// The transpose: a field of the source for a field of the target. Collective.
    ///
    /// For a Handle that is not linear, it is the transpose of its linear part.
    pub fn apply_transposed(&self, field: &Attachment) -> Result<Attachment> {
        self.require_linear_part()?;
        self.built.pipeline.prepare(self.built.way.reversed());
        self.checked(Way::Transposed, field)
    }

    /// Writes the target's values for the source's, allocating nothing and talking to neighbours
    /// only. So values are not examined, and only this rank learns that its lists have the wrong
    /// length; its neighbours then get NaN.
    pub fn apply_into(
        &self,
        components: usize,
        turning: Option<&[Turning]>,
        source: &[f64],
        target: &mut [f64],
    ) -> Result<()> {
        let layout = turning
            .map_or_else(|| Layout::usual(components), |turning| Layout::new(components, turning));
        let layout = self.completed(Way::Forward, layout);
        let lengths = self.lengths(Way::Forward, &layout)?;
        if lengths == [source.len(), target.len()] {
            return self.run(Way::Forward, &layout, source, target);
        }
        self.run(Way::Forward, &layout, &vec![f64::NAN; lengths[0]], &mut vec![0.0; lengths[1]])?;
        let given = [source.len(), target.len()];
        Err(Error::invalid(format!(
            "the source's and the target's lists must hold {lengths:?} values, not {given:?}"
        )))
    }

    /// As [`apply`](Self::apply), where each copy of the source lags by its own phase. Collective.
    pub fn apply_lagged(&self, field: &Attachment, history: &mut PhaseLag) -> Result<Attachment> {
        self.check(Way::Forward, field)?;
        let mut convoy = Convoy::default();
        convoy.add(self, field.clone())?;
        *convoy.history(0) = Some(std::mem::replace(history, PhaseLag::new(0)));
        let sent = self.sides[0].comm().agree(convoy.ready(self));
        let done = sent.and_then(|()| {
            convoy.send(self);
            convoy.finish(self)
        });
        let (result, lag) = convoy.pop();
        *history = lag.expect("it was put in");
        done.map(|()| result.with_update(field.update()))
    }

    /// A field of zeros with the shape that [`apply`](Self::apply) gives for `field`.
    pub fn blank_result(&self, field: &Attachment) -> Result<Attachment> {
        self.blank(Way::Forward, &self.completed(Way::Forward, Layout::of(field)))
    }

    /// Its sparse matrices for fields of this many components, in the order in which it applies
    /// them. For a Handle that is not linear, they are those of its linear part. Collective.
    pub fn weights(&self, components: usize) -> Result<Vec<Factor>> {
        self.require_linear_part()?;
        let layout = self.completed(Way::Forward, Layout::usual(components));
        self.lengths(Way::Forward, &layout)?;
        self.built.pipeline.factors(self.built.way, &layout)
    }

    /// The totals of a field of the source and of its result: integrals, or for loads and clouds
    /// sums. They are taken after both Displacements, so that they compare. Collective.
    pub fn totals(&self, fields: [&Attachment; 2]) -> [Vec<f64>; 2] {
        [0, 1].map(|end| {
            let (side, field) = (&self.sides[end], fields[end]);
            let partition = side.partition();
            let mut total = if self.transfer.method == Method::Loads || partition.dimension() == 0 {
                partition.sum(field)
            } else {
                let growth = side.scale().powi(partition.dimension() as i32);
                side.integral(field).into_iter().map(|part| growth * part).collect()
            };
            Turn::of(&side.end.displacement).apply(field.turning(), &mut total);
            total
        })
    }

    fn require_linear_part(&self) -> Result<()> {
        match self.transfer.average {
            Average::Area => Ok(()),
            _ => Err(Error::new(
                ErrorKind::Unsupported,
                "only an average by area has weights and a transpose",
            )),
        }
    }

    /// The mesh and the places that it reads, then those that it writes.
    fn places(&self, way: Way) -> [(&Partition, Location); 2] {
        let source = (&**self.sides[0].partition(), self.transfer.source_location());
        let target = (&**self.sides[1].partition(), self.transfer.target_location());
        if way == Way::Forward { [source, target] } else { [target, source] }
    }

    /// The way in which the pipeline runs.
    fn running(&self, way: Way) -> Way {
        if way == Way::Forward { self.built.way } else { self.built.way.reversed() }
    }

    /// A structure's six components turn, and a gas's five, whether or not the field says so.
    pub(super) fn completed(&self, way: Way, layout: Layout) -> Layout {
        let of_structure = self.built.rotations && self.running(way) == Way::Forward;
        if of_structure && layout.components == 6 {
            Layout::with_rotations()
        } else {
            self.transfer.average.completed(layout)
        }
    }

    fn lengths(&self, way: Way, layout: &Layout) -> Result<[usize; 2]> {
        layout.check()?;
        let widths =
            [layout.components, self.built.pipeline.layout(self.running(way), layout)?.components];
        let places = self.places(way);
        Ok([0, 1].map(|end| places[end].0.count(places[end].1) * widths[end]))
    }

    fn blank(&self, way: Way, layout: &Layout) -> Result<Attachment> {
        let [_, length] = self.lengths(way, layout)?;
        let result = self.built.pipeline.layout(self.running(way), layout)?;
        let [_, (_, location)] = self.places(way);
        Ok(Attachment::new(location, result.components, vec![0.0; length])
            .with_turning(result.turning.as_slice()))
    }

    /// Collective.
    fn check(&self, way: Way, field: &Attachment) -> Result<()> {
        let [(partition, location), _] = self.places(way);
        partition.check_fits(field)?;
        if field.location() != location {
            let (given, wanted) = (field.location().plural(), location.plural());
            return Err(Error::invalid(format!(
                "the field lies at {given}, but the Handle reads {wanted}"
            )));
        }
        partition.comm().agree(partition.check_finite(location, field.components(), field.values()))
    }

    fn checked(&self, way: Way, field: &Attachment) -> Result<Attachment> {
        self.check(way, field)?;
        let layout = self.completed(way, Layout::of(field));
        let mut result = self.blank(way, &layout)?.with_update(field.update());
        self.run(way, &layout, field.values(), result.values_mut())?;
        Ok(result)
    }

    fn run(&self, way: Way, layout: &Layout, input: &[f64], output: &mut [f64]) -> Result<()> {
        let (transit, flight) = &mut *self.transit.lock().unwrap_or_else(PoisonError::into_inner);
        self.ready(way, layout, input, transit)?;
        let (plan, (values, width)) = (self.plan(way), transit.crossing(input));
        let fetched = plan.exchange(values, width, flight);
        self.arrive(way, [input, fetched], output, transit)
    }

    pub(super) fn plan(&self, way: Way) -> &Plan {
        &self.built.pipeline.crossing.going(self.running(way)).plan
    }

    /// Whether the values at one end are loads of which each rank holds a part.
    fn is_partial(&self, way: Way, (partition, location): (&Partition, Location)) -> bool {
        let are_loads = self.running(way) == Way::Transposed;
        are_loads && partition.holds_partial_sums(location)
    }

    /// Runs up to the crossing.
    pub(super) fn ready(
        &self,
        way: Way,
        layout: &Layout,
        input: &[f64],
        transit: &mut Transit,
    ) -> Result<()> {
        let [from, _] = self.places(way);
        let partial = self.is_partial(way, from);
        if partial {
            transit.rework(|values, _, flight| {
                values.clear();
                values.extend_from_slice(input);
                from.0.nodes().fold_using(
                    values,
                    layout.components,
                    |sum, part| *sum += part,
                    flight,
                );
            });
        }
        self.built.pipeline.ready(self.running(way), layout, (!partial).then_some(input), transit)
    }

    /// Runs the rest, from the input and what was fetched.
    pub(super) fn arrive(
        &self,
        way: Way,
        inputs: [&[f64]; 2],
        output: &mut [f64],
        transit: &mut Transit,
    ) -> Result<()> {
        self.built.pipeline.arrive(self.running(way), inputs, output, transit)?;
        let [_, to] = self.places(way);
        if self.is_partial(way, to) {
            to.0.share_out(to.1, output);
        }
        Ok(())
    }
}
