//! The top level of a file: its heading lines, globals and functions.

use super::Parser;
use crate::tac::{CheckLevel, DataKind, Layout, Linkage, Passing, Placement, RegisterClass, Shape};
use crate::text::FORMAT_VERSION;
use crate::text::read::Parsed;
use crate::text::read::lexer::Token;
use crate::text::read::syntax::{DataItem, File, FunctionText, Global, GlobalKind};

const LINKAGES: [(&str, Linkage); 2] =
    [("static", Linkage::Internal), ("replaceable", Linkage::Replaceable)];
const DATA_KINDS: [(&str, DataKind); 3] = [
    ("global", DataKind::Variable),
    ("const", DataKind::Constant),
    ("literal", DataKind::StringLiteral),
];

impl Parser<'_> {
    /// file = (heading | global | line)*
    pub(super) fn file(&mut self) -> Parsed<File> {
        let mut file = File::default();
        loop {
            self.skip_breaks();
            if *self.peek(0) == Token::End {
                return Ok(file);
            } else if self.heading(&mut file)? {
                self.end_of_line()?;
            } else if self.at_global() {
                file.globals.push(self.global()?);
            } else {
                self.line(&mut file.sheet)?;
            }
        }
    }

    /// heading = "tac" version | "checks" level | "file" number string
    fn heading(&mut self, file: &mut File) -> Parsed<bool> {
        let position = self.position();
        let number_follows = matches!(self.peek(1), Token::Integer(_));
        if number_follows && self.eat("tac") {
            let version: u64 = self.integer()?;
            if version != u64::from(FORMAT_VERSION) {
                return Err(position.error(format!(
                    "this is TAC version {version}, and this Tercet reads version {FORMAT_VERSION}"
                )));
            }
        } else if number_follows && self.eat("file") {
            let (number, expected): (usize, _) = (self.integer()?, file.paths.len());
            let Token::String(path) = self.peek(0) else {
                return Err(self.expected("a path in quotes"));
            };
            if number != expected {
                return Err(
                    position.error(format!("files are numbered in order: this is file {expected}"))
                );
            }
            file.paths.push(String::from_utf8_lossy(path).into());
            self.advance();
        } else if self.is_name_at(1) && self.eat("checks") {
            use CheckLevel::{Default, Full, None};
            let level = self.eat_from([("none", None), ("default", Default), ("full", Full)]);
            file.checks = level.ok_or_else(|| self.expected("`none`, `default` or `full`"))?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn at_global(&self) -> bool {
        let words = ["static", "replaceable", "global", "const", "literal", "extern", "function"];
        self.is_name_at(1) && words.iter().any(|word| self.at(word))
    }

    /// global = "extern" name ("(" "..."? ")" | ":" layout)
    ///        | linkage? "function" function
    ///        | linkage? ("global" | "const" | "literal") name ":" layout ("=" items)?
    fn global(&mut self) -> Parsed<Global> {
        let linkage = self.eat_from(LINKAGES).unwrap_or(Linkage::External);
        if self.eat("function") {
            return self.function(linkage);
        }
        let data_kind = self.eat_from(DATA_KINDS);
        if data_kind.is_none() && !self.eat("extern") {
            return Err(self.expected("`function`, `global` or `const`"));
        }
        let name = self.identifier()?;
        let kind = if data_kind.is_none() && self.eat("(") {
            let variadic = self.eat("...");
            self.expect(")")?;
            GlobalKind::ImportedFunction { variadic }
        } else {
            self.expect(":")?;
            let layout = self.layout()?;
            match data_kind {
                None => GlobalKind::ImportedData(layout),
                Some(kind) => {
                    let items =
                        if self.eat("=") { self.list(Self::data_item)? } else { Vec::new() };
                    GlobalKind::Data { kind, layout, items }
                }
            }
        };
        let stated_location = self.location()?;
        self.end_of_line()?;
        Ok(Global { name, linkage, kind, stated_location })
    }

    /// item = number | string | "zero" bytes | "&" (name | string) ("[" addend "]")?
    fn data_item(&mut self) -> Parsed<DataItem> {
        if self.eat("zero") {
            return self.integer().map(DataItem::Zeros);
        } else if !self.eat("&") {
            return self.atom().map(DataItem::Plain);
        }
        let (target, mut addend) = (self.atom()?, 0);
        if self.eat("[") {
            addend = self.integer()?;
            self.expect("]")?;
        }
        Ok(DataItem::Pointer { target, addend })
    }

    /// function = name "(" parameters ")" (":" type)? attribute* "{" line* "}"
    fn function(&mut self, linkage: Linkage) -> Parsed<Global> {
        let name = self.identifier()?;
        let mut function = FunctionText::default();
        self.parenthesized(|parser| {
            if function.variadic {
                return Err(parser.position().error("`...` must come last"));
            }
            function.variadic = parser.eat("...");
            if !function.variadic {
                let name = parser.identifier()?;
                parser.expect(":")?;
                function.parameters.push((name, parser.ty()?, parser.passing()?));
            }
            Ok(())
        })?;
        function.result = self.eat(":").then(|| self.ty()).transpose()?;
        function.is_ssa = self.eat("ssa");
        function.calls_setjmp = self.eat("setjmp");
        function.never_inline = self.eat("noinline");
        self.skip_breaks();
        self.expect("{")?;
        let stated_location = self.location()?;
        loop {
            self.skip_breaks();
            function.end = self.position();
            if self.eat("}") {
                let kind = GlobalKind::Function(function);
                return Ok(Global { name, linkage, kind, stated_location });
            } else if *self.peek(0) == Token::End || self.at_global() {
                return Err(self.expected(&format!("the `}}` that closes `{}`", name.name)));
            }
            self.line(&mut function.lines)?;
        }
    }

    /// layout = (type | "byte") ("[" count? "]")? ("align" bytes)?
    pub(super) fn layout(&mut self) -> Parsed<Layout> {
        let position = self.position();
        let mut layout = match self.eat("byte") {
            true => Layout { size: 1, align: 1, element: None },
            false => Layout::of(self.ty()?),
        };
        if self.eat("[") {
            let count = if self.at("]") { 0 } else { self.integer()? };
            self.expect("]")?;
            let size = layout.size.checked_mul(count).filter(|&size| size <= Layout::MAX_SIZE);
            layout.size = size.ok_or_else(|| {
                position.error(format!("an object may have at most {} bytes", Layout::MAX_SIZE))
            })?;
        }
        if self.eat("align") {
            layout.align = self.integer()?;
        }
        Ok(layout)
    }

    /// passing = (("struct" | "result") "(" size "," align "," placement ")")?
    pub(super) fn passing(&mut self) -> Parsed<Passing> {
        const CLASSES: [(&str, RegisterClass); 2] =
            [("integer", RegisterClass::Integer), ("float", RegisterClass::Float)];
        let is_result = self.eat("result");
        if !is_result && !self.eat("struct") {
            return Ok(Passing::Value);
        }
        self.expect("(")?;
        let size = self.integer()?;
        self.expect(",")?;
        let align = self.integer()?;
        self.expect(",")?;
        let placement = match self.eat_from(CLASSES) {
            Some(first) => Placement::Registers(first, self.eat_from(CLASSES)),
            None => self
                .eat_from([("memory", Placement::Memory), ("x87", Placement::X87)])
                .ok_or_else(|| self.expected("`integer`, `float`, `memory` or `x87`"))?,
        };
        self.expect(")")?;
        let shape = Shape { size, align, placement };
        Ok(if is_result { Passing::Result(shape) } else { Passing::Aggregate(shape) })
    }
}
