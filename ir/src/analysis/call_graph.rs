//! The call graph: which functions of a module call which by name.
//!
//! Tarjan's algorithm finds its strongly connected components. It finishes them callees first,
//! which is the order in which the optimizer wants to work.

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;

use super::Lists;
use crate::tac::{Base, Callee, Definition, FunctionId, Module, Op, Symbol};

pub(crate) struct CallGraph {
    bottom_up: Vec<FunctionId>,
    recursive: EntitySet<FunctionId>,
    call_sites: SecondaryMap<FunctionId, u32>,
}

/// The number of a function whose component is finished.
const FINISHED: u32 = u32::MAX;

impl CallGraph {
    /// Leaves out the calls that `ignored` functions make.
    pub fn new(module: &Module, ignored: &EntitySet<FunctionId>) -> CallGraph {
        let mut graph = CallGraph {
            bottom_up: Vec::with_capacity(module.functions.len()),
            recursive: EntitySet::new(),
            call_sites: SecondaryMap::new(),
        };
        let mut edges = Vec::new();
        for (caller, function) in module.functions.iter().filter(|(id, _)| !ignored.contains(*id)) {
            for instruction in function.instructions() {
                if let Op::Call(call) = &instruction.op
                    && let Callee::Direct(symbol) = call.callee
                    && let Definition::Function(callee) = module.symbols[symbol].definition
                {
                    edges.push((caller, callee));
                    graph.call_sites[callee] += 1;
                }
            }
        }
        graph.find_components(module, &Lists::group(module.functions.len(), &edges));
        graph
    }

    /// Every function, each after those that it calls unless they also call it.
    pub fn bottom_up(&self) -> &[FunctionId] {
        &self.bottom_up
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.recursive.contains(function)
    }

    /// How many calls name the function.
    pub fn call_sites(&self, function: FunctionId) -> u32 {
        self.call_sites[function]
    }

    fn find_components(&mut self, module: &Module, callees: &Lists<FunctionId, FunctionId>) {
        // From 1, the lowest place on `open` that a function is known to reach.
        let mut reaches = SecondaryMap::<FunctionId, u32>::new();
        let (mut open, mut path) = (Vec::new(), Vec::new());
        for root in module.functions.keys() {
            let mut entering = (reaches[root] == 0).then_some(root);
            loop {
                if let Some(function) = entering.take() {
                    open.push(function);
                    reaches[function] = open.len() as u32;
                    path.push((function, open.len(), callees[function].iter()));
                }
                let Some((function, place, untried)) = path.last_mut() else { break };
                entering = untried.find(|&&callee| reaches[callee] == 0).copied();
                if entering.is_some() {
                    continue;
                }
                let (function, place) = (*function, *place);
                path.pop();
                let lowest = callees[function].iter().map(|&callee| reaches[callee]).min();
                if let Some(lowest) = lowest.filter(|&lowest| lowest <= place as u32) {
                    self.recursive.insert(function);
                    reaches[function] = lowest;
                }
                if reaches[function] == place as u32 {
                    let component = open.split_off(place - 1);
                    for &member in component.iter().rev() {
                        reaches[member] = FINISHED;
                        self.bottom_up.push(member);
                    }
                    self.recursive
                        .extend(component.iter().copied().filter(|_| component.len() > 1));
                }
            }
        }
    }
}

/// The symbols that an instruction calls, accesses or takes the address of.
pub(crate) fn mentioned_symbols(op: &Op) -> SmallVec<[Symbol; 2]> {
    if let Op::Call(call) = op
        && let Callee::Direct(symbol) = call.callee
    {
        return SmallVec::from_slice(&[symbol]);
    }
    let globals = op.addresses().into_iter().filter_map(|address| match address.base {
        Base::Global(symbol) => Some(symbol),
        Base::Local(_) | Base::Pointer(_) => None,
    });
    globals.collect()
}
