//! Large C sources of any size, for the benchmarks that time the compiler itself.

use std::fmt::Write;

const LINES_PER_PARAGRAPH: usize = 10;

/// A program of about `lines` lines, in functions of about `lines_per_function`.
pub fn program(lines: usize, lines_per_function: usize) -> String {
    let functions = lines.div_ceil(lines_per_function);
    let paragraphs = lines_per_function / LINES_PER_PARAGRAPH;
    let mut text = String::from(
        "#include <stdio.h>\n#define SIZE 64\nstruct point { int x, y; double weight; };\n\
         int table[SIZE];\nstruct point points[SIZE];\n",
    );
    for function in 0..functions {
        let _ = writeln!(text, "int work{function}(int n, const int *data) {{ int total = n;");
        for number in 0..paragraphs {
            text += &paragraph(function * paragraphs + number);
        }
        let _ = match function.checked_sub(1) {
            Some(previous) => writeln!(text, "return total + work{previous}(n - 1, data); }}"),
            None => writeln!(text, "return total; }}"),
        };
    }
    let last = functions - 1;
    text + &format!(
        "int main(int argc, char **argv) {{ printf(\"%d\\n\", work{last}(argc, table)); }}\n"
    )
}

/// Ten lines of the kinds that programs are made of.
fn paragraph(number: usize) -> String {
    let (step, factor) = (number % 5 + 1, number % 23 + 2);
    match number % 3 {
        0 => format!(
            "for (int i = 0; i < n && i < SIZE; i += {step}) {{
                int value = data[i] * {factor} + n / {step};
                if (value > total)
                    total = value - table[i];
                else
                    table[i] += value & {number};
                points[i].x = value;
                points[i].weight += value * 0.5;
            }}
            total ^= total >> {step};\n"
        ),
        1 => format!(
            "switch (total & 7) {{
            case 0: total += {number}; break;
            case 1: total -= data[{step}]; break;
            case 2: total *= {factor}; break;
            case 5: printf(\"%d\\n\", total); break;
            default:
                total = total < n ? n : total - 1;
            }}
            if (total == {number})
                return n;\n"
        ),
        _ => format!(
            "{{
                struct point *p = &points[{factor}];
                int left = n % {factor};
                while (left > 0 && p->x != total) {{
                    p->y = p->x + left * {step};
                    total += (int) p->weight + p->y;
                    left--;
                    p--;
                }}
            }}\n"
        ),
    }
}
