//! Times each phase of the compiler on one generated file, and the VM on each benchmark program.
//!
//! ```text
//! cargo bench --bench phases            everything
//! cargo bench --bench phases -- pass/   only the optimizer's passes
//! ```

mod generated;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use tercet::{Compiler, Limits};
use tercet_frontend::diagnostic::Diagnostics;
use tercet_frontend::names::Names;
use tercet_frontend::reader::{self, Context, Reader};
use tercet_frontend::source::{FileKind, SourceMap};
use tercet_frontend::{Mode, NoFiles, Session, lexer};
use tercet_ir::codegen::{reg, x86_64};
use tercet_ir::opt::{Level, Options, Pass, Schedule, Target, optimize};
use tercet_ir::ssa;
use tercet_ir::tac::Module;
use tercet_vm::bytecode;

const NAME: &str = "generated.c";

fn source() -> String {
    generated::program(2_000, 40)
}

fn session() -> Session {
    Session::new(&Default::default(), Arc::new(NoFiles))
}

fn lower(text: &str) -> Module {
    session().translate(NAME, text, Mode::Unit).compiled.expect("the source is valid").module
}

fn parse(text: &str) -> impl Sized + use<> {
    let mut context = Context {
        sources: &mut SourceMap::default(),
        names: &mut Names::default(),
        diagnostics: &mut Diagnostics::new(Default::default()),
        files: &NoFiles,
    };
    let file = context.add_file(NAME, text, FileKind::User).expect("the source is small");
    Reader::new(&Default::default(), &mut context).parse(file, reader::Mode::Unit, &mut context)
}

/// Each stage is timed along with those before it, because it pulls its input from them.
fn front_end(criterion: &mut Criterion) {
    let text = source();
    criterion
        .benchmark_group("front end")
        .throughput(Throughput::Bytes(text.len() as u64))
        .bench_function("lex", |timer| timer.iter(|| lexer::scan(&text).count()))
        .bench_function("preprocess", |timer| timer.iter(|| session().preprocess(NAME, &text)))
        .bench_function("parse", |timer| timer.iter(|| parse(&text)))
        .bench_function("check", |timer| timer.iter(|| session().check(NAME, &text, Mode::Unit)))
        .bench_function("lower", |timer| timer.iter(|| lower(&text)));
}

/// A pass is timed along with the way into SSA form and out, which `ssa` times alone.
fn passes(criterion: &mut Criterion) {
    let module = lower(&source());
    let mut group = criterion.benchmark_group("pass");
    let mut time = |name: &str, change: &dyn Fn(&mut Module)| {
        group.bench_function(name, |timer| {
            timer.iter_batched_ref(|| module.clone(), change, BatchSize::LargeInput);
        });
    };
    time("ssa", &|module| {
        for function in module.functions.values_mut() {
            ssa::construct(function);
            ssa::destruct(function);
        }
    });
    // The back ends run the peephole pass.
    for &pass in Pass::ALL.iter().filter(|&&pass| pass != Pass::Peephole) {
        let options = Options { schedule: Schedule::Passes(vec![pass]), target: Target::Native };
        time(pass.name(), &|module| optimize(module, &options, None));
    }
    time("-O2", &|module| optimize(module, &Options::level(Level::O2, Target::Native), None));
}

fn code_generation(criterion: &mut Criterion) {
    let [for_vm, for_reg, for_native] = [Target::Vm, Target::Reg, Target::Native].map(|target| {
        let mut module = lower(&source());
        optimize(&mut module, &Options::level(Level::O2, target), None);
        module
    });
    let reg_options = reg::Options { registers: Default::default(), peephole: true };
    criterion
        .benchmark_group("generate")
        .bench_function("bytecode", |timer| timer.iter(|| bytecode::compile(&for_vm, true)))
        .bench_function("reg", |timer| timer.iter(|| reg::generate(&for_reg, reg_options)))
        .bench_function("x86-64", |timer| {
            timer.iter(|| x86_64::generate(&for_native, x86_64::Options { peephole: true }));
        });
}

/// Each program does one percent of its work.
fn vm(criterion: &mut Criterion) {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let mut paths =
        Vec::from_iter(directory.read_dir().unwrap().map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension() == Some("c".as_ref()));
    paths.sort();

    let mut group = criterion.benchmark_group("vm");
    for path in paths {
        let name = path.file_name().unwrap().to_string_lossy();
        let text = std::fs::read_to_string(&path).unwrap();
        let program = Compiler::default().compile(&[(&name, &text)]).unwrap();
        group.bench_function(&*name, |timer| {
            timer.iter(|| program.run(&["1"], b"", &Limits::default()).status.unwrap());
        });
    }
}

criterion_group! {
    name = phases;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = front_end, passes, code_generation, vm
}
criterion_main!(phases);
