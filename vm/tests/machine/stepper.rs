use std::sync::Arc;

use tercet_vm::bytecode::compile;
use tercet_vm::{Completion, Runtime, Settings, Stepper};

use crate::{Capture, parse};

#[test]
fn each_step_shows_the_operand_stack_of_the_bytecode() {
    let module = parse(
        "function twice(n: i32): i32 {\n temp t1: i32\n t1 = n * 2\n return t1\n }
        function main(): i32 {\n temp t1, t2: i32\n param 20\n t1 = call twice, 1\n t2 = 2 + t1\n return t2\n }",
    );
    let mut runtime = Runtime::new(Settings::default());
    let bindings = runtime.link(&module.symbols, &module.files).unwrap();
    let mut stepper = Stepper::new(runtime);
    stepper.load(Arc::new(compile(&module, false)), &bindings).unwrap();

    let (mut host, mut trace) = (Capture::default(), Vec::new());
    let mut progress = stepper.start_main(&[], &mut host);
    while progress == Ok(None) {
        let call = stepper.calls().next().unwrap();
        let stack: Vec<_> = call.operand_stack().iter().map(|value| value.word.0).collect();
        trace.push(format!("{}:{} {stack:?}", stepper.calls().count(), call.pc()));
        progress = stepper.step(&mut host);
    }
    assert_eq!(
        trace.join(" "),
        "1:0 [] 1:1 [2] 1:2 [2, 20] 2:0 [] 2:1 [20] 2:2 [20, 2] 2:3 [40] 1:3 [2, 40] 1:4 [42]"
    );
    assert_eq!((progress, stepper.steps()), (Ok(Some(Completion::Exited(42))), 9));
}
