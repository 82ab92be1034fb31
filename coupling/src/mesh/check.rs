//! The faults that one rank can find in its own share.

use faying_cluster::{Error, Result, Threads};

use super::Mesh;

impl Mesh {
    pub(super) fn check(&self, threads: &Threads) -> Result<()> {
        if let Some(fault) = &self.fault {
            return Err(Error::invalid(fault));
        }
        let (nodes, cells) = (self.points.len(), self.cell_count());
        if nodes >= u32::MAX as usize {
            return Err(Error::invalid("one rank holds 2^32 nodes or more: use more ranks"));
        }
        for (what, ids, origins, items) in [
            ("node", &self.node_ids, &self.node_origins, nodes),
            ("cell", &self.cell_ids, &self.cell_origins, cells),
        ] {
            if ![0, items].contains(&ids.len()) {
                return Err(Error::invalid(format!("{} ids for {items} {what}s", ids.len())));
            }
            if origins.len() > items {
                return Err(Error::invalid(format!(
                    "{} origins for {items} {what}s",
                    origins.len()
                )));
            }
        }

        // Folding without an early exit lets the compiler use vector instructions.
        let coordinates = self.points.as_flattened();
        if !threads.all(coordinates.len(), |range| {
            coordinates[range].iter().fold(true, |all, x| all & x.is_finite())
        }) {
            let node = coordinates.iter().take_while(|x| x.is_finite()).count() / 3;
            let (name, point) = (self.node_name(node), self.points[node]);
            return Err(Error::invalid(format!(
                "{name} is at {point:?}, which is not a finite point"
            )));
        }
        let are_nodes =
            |listed: &[u32]| listed.iter().fold(true, |all, &node| all & (node < nodes as u32));
        if !threads.all(self.connectivity.len(), |range| are_nodes(&self.connectivity[range])) {
            for (cell, (_, listed)) in self.cells().enumerate() {
                if let Some(node) = listed.iter().find(|&&node| node as usize >= nodes) {
                    let name = self.cell_name(cell);
                    let cause = format!("{name} lists node {node}, but there are {nodes} nodes");
                    return Err(Error::invalid(cause).hint("indices count from zero"));
                }
            }
        }
        Ok(())
    }

    /// A node, as its owner knows it, for messages.
    pub(crate) fn node_name(&self, node: usize) -> String {
        name("node", self.node_origin(node), self.node_ids.get(node), node)
    }

    /// A cell, as its owner knows it, for messages.
    pub(crate) fn cell_name(&self, cell: usize) -> String {
        name("cell", self.cell_origin(cell), self.cell_ids.get(cell), cell)
    }
}

fn name(what: &str, origin: super::Origin, id: Option<&u64>, index: usize) -> String {
    match (origin, id) {
        (super::Origin::Number(number), _) => format!("{what} {number}"),
        (super::Origin::Block { block, index }, _) => format!("{what} {index:?} of block {block}"),
        (_, Some(id)) => format!("{what} {id}"),
        (_, None) => format!("{what} {index}"),
    }
}
