//! Calls between our code and the system compiler's, over generated signatures.

use std::fmt::Write;

use fastrand::Rng;

const SCALARS: [&str; 12] = [
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "float",
    "float",
    "double",
    "double",
    "long double",
];

/// A type, and the path to each scalar that a value of it holds, such as `.m1[2]`.
#[derive(Clone)]
struct Type {
    name: String,
    leaves: Vec<String>,
}

/// Two files that link into a program. Each function prints what it is given, and its caller what
/// comes back.
pub struct Program {
    pub callers: String,
    pub callees: String,
}

pub fn generate(seed: u64, functions: usize) -> Program {
    let random = &mut Rng::with_seed(seed);
    let mut header = "#include <stdarg.h>\nint printf(const char *, ...);\n".to_owned();
    let mut types: Vec<_> = SCALARS
        .iter()
        .map(|&name| Type { name: name.into(), leaves: vec![String::new()] })
        .collect();
    for number in 0..40 {
        let record = record(random, number, &types, &mut header);
        types.push(record);
    }

    let (mut callers, mut callees, mut main) = (String::new(), String::new(), String::new());
    for number in 0..functions {
        let pick = |random: &mut Rng| {
            let range = if random.bool() { SCALARS.len() } else { types.len() };
            &types[random.usize(..range)]
        };
        let result = pick(random);
        let arguments: Vec<_> = (0..random.usize(1..16)).map(|_| pick(random)).collect();
        let named =
            if random.u8(..3) == 0 { random.usize(1..=arguments.len()) } else { arguments.len() };
        let signature = Signature { number, result, arguments, named };
        writeln!(header, "{};", signature.prototype()).unwrap();
        callers += &signature.caller(random);
        callees += &signature.callee(random);
        writeln!(main, "call{number}();").unwrap();
    }
    Program {
        callers: format!("{header}{callers}int main(void) {{\n{main}return 0;\n}}\n"),
        callees: header + &callees,
    }
}

/// Mostly small, because only up to 16 bytes go in registers.
fn record(random: &mut Rng, number: usize, types: &[Type], header: &mut String) -> Type {
    let is_union = random.u8(..6) == 0;
    let name = format!("{} r{number}", if is_union { "union" } else { "struct" });
    let (mut members, mut leaves) = (String::new(), Vec::new());
    for member in 0..random.usize(1..4) {
        let range = if random.u8(..5) == 0 { types.len() } else { SCALARS.len() };
        let ty = &types[random.usize(..range)];
        let length = (random.u8(..4) == 0 && ty.leaves.len() < 4).then(|| random.usize(1..6));
        let indices =
            length.map_or(vec![String::new()], |n| (0..n).map(|i| format!("[{i}]")).collect());
        let suffix = length.map_or(String::new(), |n| format!("[{n}]"));
        write!(members, "{} m{member}{suffix}; ", ty.name).unwrap();
        if !is_union || member == 0 {
            for index in indices {
                leaves.extend(ty.leaves.iter().map(|leaf| format!(".m{member}{index}{leaf}")));
            }
        }
    }
    writeln!(header, "{name} {{ {members}}};").unwrap();
    Type { name, leaves }
}

struct Signature<'a> {
    number: usize,
    result: &'a Type,
    arguments: Vec<&'a Type>,
    /// The arguments after these go through `...`.
    named: usize,
}

impl Signature<'_> {
    fn prototype(&self) -> String {
        let named = self.arguments[..self.named].iter().enumerate();
        let mut parameters: Vec<_> =
            named.map(|(index, ty)| format!("{} a{index}", ty.name)).collect();
        parameters.extend((self.named < self.arguments.len()).then(|| "...".to_owned()));
        format!("{} f{}({})", self.result.name, self.number, parameters.join(", "))
    }

    fn caller(&self, random: &mut Rng) -> String {
        let names: Vec<_> = (0..self.arguments.len()).map(|index| format!("a{index}")).collect();
        let values = self.arguments.iter().zip(&names).map(|(ty, name)| filled(ty, name, random));
        let (values, number): (String, _) = (values.collect(), self.number);
        let call = format!("f{number}({})", names.join(", "));
        let (result, shown) = (&self.result.name, shown(self.result, "r"));
        format!(
            "static void call{number}(void) {{\n{values}{call};\n{result} r = {call};\n{shown}}}\n"
        )
    }

    fn callee(&self, random: &mut Rng) -> String {
        let mut body = String::new();
        for (index, ty) in self.arguments.iter().enumerate() {
            if index == self.named {
                writeln!(body, "va_list list; va_start(list, a{});", index - 1).unwrap();
            }
            if index >= self.named {
                let passed = match ty.name.as_str() {
                    "float" => "double",
                    name if name.ends_with("char") || name.ends_with("short") => "int",
                    name => name,
                };
                writeln!(body, "{} a{index} = va_arg(list, {passed});", ty.name).unwrap();
            }
            body += &shown(ty, &format!("a{index}"));
        }
        format!(
            "{} {{\n{body}{}return r;\n}}\n",
            self.prototype(),
            filled(self.result, "r", random)
        )
    }
}

fn filled(ty: &Type, name: &str, random: &mut Rng) -> String {
    let assignments =
        ty.leaves.iter().map(|leaf| format!(" {name}{leaf} = {};", random.i32(-99_999..99_999)));
    format!("{} {name};{}\n", ty.name, assignments.collect::<String>())
}

fn shown(ty: &Type, name: &str) -> String {
    let values: String = ty.leaves.iter().map(|leaf| format!(", (double){name}{leaf}")).collect();
    format!("printf(\"{name}{}\\n\"{values});\n", " %.0f".repeat(ty.leaves.len()))
}
