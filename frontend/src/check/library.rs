//! Library functions that a program uses without their header, or declares by hand.

use super::declaration::Declared;
use super::environment::Environment;
use super::problem::Problem;
use super::{Mode, Pass};
use crate::ast::Identifier;
use crate::diagnostic::Diagnostic;
use crate::headers;
use crate::names::Name;
use crate::reader::Reader;
use crate::source::Span;
use crate::typed::{ExprId, ExprKind, Linkage, Origin, SymbolId};
use crate::types::{Arity, Signature, Type, TypeKind};

/// What ISO C puts in the headers that programs commonly include.
const ISO_NAMES: &str = "FILE fpos_t size_t ptrdiff_t wchar_t va_list jmp_buf div_t ldiv_t lldiv_t \
    time_t clock_t tm int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t intptr_t \
    uintptr_t intmax_t uintmax_t stdin stdout stderr remove rename tmpfile tmpnam fclose fflush \
    fopen freopen setbuf setvbuf fprintf fscanf printf scanf snprintf sprintf sscanf vfprintf \
    vfscanf vprintf vscanf vsnprintf vsprintf vsscanf fgetc fgets fputc fputs getc getchar putc \
    putchar puts ungetc fread fwrite fgetpos fseek fsetpos ftell rewind clearerr feof ferror \
    perror atof atoi atol atoll strtod strtof strtold strtol strtoll strtoul strtoull rand srand \
    aligned_alloc calloc free malloc realloc abort atexit exit _Exit getenv system bsearch qsort \
    abs labs llabs div ldiv lldiv memcpy memmove strcpy strncpy strcat strncat memcmp strcmp \
    strcoll strncmp strxfrm memchr strchr strcspn strpbrk strrchr strspn strstr strtok memset \
    strerror strlen isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct \
    isspace isupper isxdigit tolower toupper clock difftime mktime time asctime ctime gmtime \
    localtime strftime setjmp longjmp signal raise setlocale";

/// The functions of `math.h`, each of which also comes with the suffixes `f` and `l`.
const ISO_MATH_NAMES: &str = "acos asin atan atan2 cos sin tan acosh asinh atanh cosh sinh tanh \
    exp exp2 expm1 frexp ilogb ldexp log log10 log1p log2 logb modf scalbn cbrt fabs hypot pow \
    sqrt erf erfc lgamma tgamma ceil floor nearbyint rint lrint llrint round lround llround trunc \
    fmod remainder remquo copysign nan nextafter fdim fmax fmin fma";

/// Whether ISO C gives `name` its meaning, so that a program which includes the header may not.
pub(super) fn is_iso_name(name: &str) -> bool {
    let stem = name.strip_suffix(['f', 'l']).unwrap_or(name);
    ISO_NAMES.split(' ').any(|it| it == name)
        || ISO_MATH_NAMES.split(' ').any(|it| it == name || it == stem)
}

pub(super) fn iso_names<'a>() -> impl Iterator<Item = &'a str> {
    ISO_NAMES.split(' ').chain(ISO_MATH_NAMES.split(' '))
}

impl Pass<'_> {
    /// The function that a call means when no declaration of `name` is in scope.
    pub(super) fn implicit_function(
        &mut self,
        name: Identifier,
        arguments: usize,
    ) -> Option<SymbolId> {
        let earlier = self.environment.lookup_linked(name.name);
        let earlier = earlier.filter(|&it| self.types().is_function(self.program[it].ty));
        if let Some(symbol) = earlier.filter(|&it| self.program[it].origin == Origin::Implicit) {
            return Some(symbol);
        }
        let library_type = self.implicit_library_type(name.name, arguments);
        let runs_at_once = self.mode == Mode::Entry && self.is_in_top_level_code();
        let is_known = library_type.is_some() || self.defined_functions.contains(&name.name);
        if self.ast.skipped_names.contains(&name.name) || (runs_at_once && !is_known) {
            return None;
        }
        if self.mode != Mode::Snippet {
            self.warn_of_implicit_declaration(name, library_type.is_some());
        }
        let symbol = earlier.unwrap_or_else(|| {
            let signature =
                Signature { result: Type::INT, parameters: [].into(), arity: Arity::Unspecified };
            let guess = self.program.types.intern(TypeKind::Function(signature));
            self.declare_implicitly(name, library_type.unwrap_or(guess))
        });
        self.environment.bind(name.name, symbol, self.program);
        Some(symbol)
    }

    /// The library function that a builtin stands for. It is put in no scope.
    pub(super) fn library_function(&mut self, name: &str, span: Span) -> Option<SymbolId> {
        let name = self.context.names.intern(name);
        if let Some(symbol) = self.environment.lookup_linked(name) {
            return self.types().is_function(self.program[symbol].ty).then_some(symbol);
        }
        let ty = self.library_type(name)?;
        Some(self.declare_implicitly(Identifier { name, span }, ty))
    }

    /// Whether a function may be the library's: this file does not define it.
    pub(super) fn is_library_function(&self, symbol: SymbolId) -> bool {
        let symbol = &self.program[symbol];
        let name = self.context.names.get(&symbol.name);
        let is_foreign = symbol.linkage() == Some(Linkage::External)
            && !name.is_some_and(|name| self.defined_functions.contains(&name));
        is_foreign && (self.mode != Mode::Entry || symbol.origin != Origin::Declared)
    }

    pub(super) fn is_thread_function(&self, symbol: SymbolId) -> bool {
        headers::is_for_threads(&self.program[symbol].name)
            && self.program[symbol].origin != Origin::Declared
            && self.is_library_function(symbol)
    }

    /// Calls a function that was declared by hand, as in `float sqrt();`, by its true type.
    /// The arguments have been converted as that declaration says, and so is the result.
    pub(super) fn call_by_true_type(
        &mut self,
        function: SymbolId,
        arguments: &[ExprId],
        span: Span,
    ) -> Option<ExprId> {
        let true_type = self.true_type(function)?;
        let types = self.types();
        let library = types.signature(true_type)?.clone();
        let declared_result = types.signature(self.program[function].ty)?.result;
        let is_float = |ty| types.float(ty).is_some();
        let converts = |a, b| {
            let mixes = |a, b| types.is_pointer(a) && is_float(b);
            types.is_scalar(a) && types.is_scalar(b) && !mixes(a, b) && !mixes(b, a)
        };
        let mut pairs = arguments.iter().zip(&*library.parameters);
        let fits = arguments.len() >= library.parameters.len()
            && pairs.all(|(&argument, &ty)| converts(self.ty(argument), ty))
            && (declared_result.is_void() || converts(library.result, declared_result));
        if !fits {
            return None;
        }
        // `int malloc();` must not cut the pointer in half.
        let is_cut = types.is_pointer(library.result) && types.is_integer(declared_result);

        let pass = |(index, &argument): (usize, &ExprId)| match library.parameters.get(index) {
            Some(&ty) => self.convert(argument, ty),
            None => self.promote_argument(argument),
        };
        let arguments = arguments.iter().enumerate().map(pass).collect();
        let callee = self.node(ExprKind::Symbol(function), true_type, span);
        let callee = self.value_of(callee);
        let call = self.node(ExprKind::Call { callee, arguments }, library.result, span);
        Some(self.convert(call, if is_cut { Type::LONG } else { declared_result }))
    }

    /// Warns if the program declares a standard function by hand, with the wrong types.
    pub(super) fn compare_with_library(&mut self, declared: &Declared, linkage: Linkage) {
        let Declared { name, ty, .. } = *declared;
        let Some(own) = self.types().signature(ty).cloned() else { return };
        if linkage == Linkage::Internal
            || self.is_in_library(name.span)
            || self.defined_functions.contains(&name.name)
            || !is_iso_name(self.text(name.name))
        {
            return;
        }
        let Some(true_type) = self.library_type(name.name) else { return };
        let Some(library) = self.types().signature(true_type) else { return };
        // All pointers are passed alike, and the program cannot name the header's structs.
        let agree = |a, b| self.types().scalar(a) == self.types().scalar(b);
        let parameters_agree = own.arity == Arity::Unspecified
            || (own.arity == library.arity
                && own.parameters.len() == library.parameters.len()
                && own.parameters.iter().zip(&*library.parameters).all(|(&a, &b)| agree(a, b)));
        if !parameters_agree || !agree(own.result, library.result) {
            let text = self.text(name.name);
            let true_text = self.types().declaration(true_type, text);
            let message = format!("this differs from the library's `{true_text}`");
            let advice =
                headers::declaring(text).map(|it| format!("use `#include <{it}>` instead"));
            let mut diagnostic = Diagnostic::new(Problem::LibraryMismatch, name.span, message);
            diagnostic.notes.extend(advice);
            self.report(diagnostic);
        }
    }

    /// Suggests the `#include` that declares `name`, if a built-in header does.
    pub(super) fn with_include_fix(&self, diagnostic: Diagnostic, name: Identifier) -> Diagnostic {
        let name = self.text(name.name);
        match headers::declaring(name) {
            Some(header) => self.lacking_header(diagnostic, name, header),
            None => diagnostic,
        }
    }

    pub(super) fn lacking_header(
        &self,
        diagnostic: Diagnostic,
        name: &str,
        header: &'static str,
    ) -> Diagnostic {
        let sources = &self.context.sources;
        let file = sources.file_of(diagnostic.span).filter(|_| self.mode == Mode::Unit);
        diagnostic.with_include_fix(name, header, file.map(|file| sources.file(file)))
    }

    /// The library's type for `name`, unless the program seems to mean a function of its own.
    fn implicit_library_type(&mut self, name: Name, arguments: usize) -> Option<Type> {
        if self.defined_functions.contains(&name) {
            return None;
        }
        let ty = self.library_type(name)?;
        let signature = self.types().signature(ty)?;
        let fits = signature.arity != Arity::Fixed || signature.parameters.len() == arguments;
        (fits || is_iso_name(self.text(name))).then_some(ty)
    }

    /// Only a file that stands alone can be sure that `int pow(int, int);` means the library's.
    fn true_type(&mut self, function: SymbolId) -> Option<Type> {
        let symbol = &self.program[function];
        if !self.environment.stands_alone || symbol.origin != Origin::Declared {
            return None;
        }
        if let Some(&known) = self.library_types.get(&function) {
            return known;
        }
        let ty = self.library_type(self.context.names.get(&symbol.name)?);
        self.library_types.insert(function, ty);
        ty
    }

    /// Reads a function's prototype from its header, in scopes apart from the program's.
    fn library_type(&mut self, name: Name) -> Option<Type> {
        let text = self.text(name).to_owned();
        let header = Reader::library_declaration(&text, &mut self.context)?;
        let mut apart = Environment::new(self.program);
        Pass::new(&header, Mode::Unit, self.program, &mut apart, self.reader, &mut self.context)
            .run();
        let ty = self.program[apart.lookup(name)?].ty;
        self.types().is_function(ty).then_some(ty)
    }

    fn declare_implicitly(&mut self, name: Identifier, ty: Type) -> SymbolId {
        let symbol = self.new_linked_symbol(name, ty, Linkage::External);
        self.program.symbols[symbol].origin = Origin::Implicit;
        symbol
    }

    fn warn_of_implicit_declaration(&mut self, name: Identifier, is_from_library: bool) {
        let message = format!("`{}` is called without a declaration", self.text(name.name));
        let diagnostic = Diagnostic::new(Problem::ImplicitDeclaration, name.span, message);
        let diagnostic = if is_from_library {
            self.with_include_fix(diagnostic, name)
        } else {
            self.with_advice(diagnostic, name, true)
        };
        self.report(diagnostic);
    }
}
