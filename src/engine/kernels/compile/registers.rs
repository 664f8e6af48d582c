//! Gives each bit of the graph a mask register, and lists the gates that fill them.

use std::collections::BTreeMap;

use super::graph::{Bit, Graph, Node};
use crate::engine::kernels::program::{BitInput, GateOp, Mask};

/// The bits that formulas or outputs name. Each keeps a register to itself.
#[derive(Default)]
pub struct Masks {
    reserved: BTreeMap<Bit, Mask>,
}

pub struct Circuit {
    pub masks: usize,
    pub inputs: Vec<(Mask, BitInput)>,
    pub gates_before: Vec<GateOp>,
    pub gates_after: Vec<GateOp>,
}

impl Masks {
    pub fn reserve(&mut self, bit: Bit) -> Mask {
        let next = self.reserved.len() as Mask;
        *self.reserved.entry(bit).or_insert(next)
    }

    pub fn count(&self) -> usize {
        self.reserved.len()
    }

    /// `outputs` are the reserved bits that are read after the formulas have run.
    pub fn into_circuit(self, graph: &Graph, outputs: &[Bit]) -> Circuit {
        let order = self.order_of_work(graph, outputs);
        let mut last_use = vec![0; graph.nodes.len()];
        for (place, bit) in order.iter().enumerate() {
            if let Node::Gate(_, inputs) = graph.nodes[bit.0] {
                inputs.iter().for_each(|input| last_use[input.0] = place);
            }
        }

        // Any other bit gives its register back after its last use, so that the registers stay in the first cache.
        let mut circuit =
            Circuit { masks: self.reserved.len(), inputs: vec![], gates_before: vec![], gates_after: vec![] };
        let mut borrowed: BTreeMap<Bit, Mask> = BTreeMap::new();
        let mut free: Vec<Mask> = Vec::new();
        for (place, &bit) in order.iter().enumerate() {
            let out = self.reserved.get(&bit).copied().unwrap_or_else(|| {
                let mask = free.pop().unwrap_or(circuit.masks as Mask);
                circuit.masks = circuit.masks.max(mask as usize + 1);
                borrowed.insert(bit, mask);
                mask
            });
            match graph.nodes[bit.0] {
                Node::BitInput(input) => circuit.inputs.push((out, input)),
                Node::Gate(gate, inputs) => {
                    let masks =
                        inputs.map(|input| *self.reserved.get(&input).unwrap_or_else(|| &borrowed[&input]));
                    let gates = if graph.needs_reals(bit) {
                        &mut circuit.gates_after
                    } else {
                        &mut circuit.gates_before
                    };
                    gates.push(GateOp { gate, inputs: masks, out });
                    let spent = inputs.iter().filter(|input| last_use[input.0] == place);
                    free.extend(spent.filter_map(|input| borrowed.remove(input)));
                }
                _ => {}
            }
        }
        circuit
    }

    /// The inputs that are needed, then the gates that come before the formulas, then those that come after.
    fn order_of_work(&self, graph: &Graph, outputs: &[Bit]) -> Vec<Bit> {
        let mut is_needed = vec![false; graph.nodes.len()];
        let for_formulas = self.reserved.keys().filter(|bit| !graph.needs_reals(**bit));
        for bit in outputs.iter().chain(for_formulas) {
            is_needed[bit.0] = true;
        }
        let mut order = Vec::new();
        for id in (0..graph.nodes.len()).rev() {
            match graph.nodes[id] {
                _ if !is_needed[id] => continue,
                Node::Gate(_, inputs) => inputs.iter().for_each(|input| is_needed[input.0] = true),
                Node::BitInput(_) => {}
                _ => continue,
            }
            order.push(Bit(id));
        }
        order
            .sort_by_key(|bit| (matches!(graph.nodes[bit.0], Node::Gate(..)), graph.needs_reals(*bit), *bit));
        order
    }
}
