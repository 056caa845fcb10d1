//! Files as editors save them, and as slides spoil them.

use super::*;
use crate::source::decode_text;

const CLEAN: &str = "#define A \\\n \"café\"\n// é\nchar *s = A;\n";

#[test]
fn every_way_of_saving_gives_the_clean_text() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{CLEAN}");
    let variants: [Vec<u8>; 8] = [
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|character| character as u8).collect(),
        format!("{CLEAN}\x1a").into(),
    ];
    for bytes in variants {
        assert_eq!(decode_text(&bytes), CLEAN);
    }
}

#[test]
fn a_shebang_and_an_unfinished_last_line_are_harmless() {
    assert_eq!(Bench::new().expand("#!/usr/bin/env tercet\n#if 1\n__LINE__\n#endif"), "3");
}

#[test]
fn a_lookalike_is_named_once_with_its_replacement() {
    assert_one_message(&[
        (
            "char *s = “it's 50% (or so”, *t = “b\";",
            "1:11 lookalike-character: the curly double quote `“` (U+201C) is not part of C: replace it with `\"`",
        ),
        ("char c = ‘a’;", "curly single quote"),
        (
            "int é = 2 – 1;",
            "1:11 lookalike-character: the en dash `–` (U+2013) is not part of C: replace it with `-`",
        ),
        (
            "#include\u{a0}<stdio.h>\n\u{a0}\u{a0}FILE\u{a0}*f;",
            "non-breaking space U+00A0 is not part of C: replace it with a plain space | there are 2 more",
        ),
        ("int x；", "replace it with `;`"),
        ("int\u{200b} x;", "delete it"),
        ("char *s = \"a”;", "the curly quote `”`"),
        ("\x7fELF\0\0", "zero byte"),
    ]);
}

#[test]
fn a_code_page_is_known_by_its_letters() {
    use encoding_rs::*;
    let samples = [
        (WINDOWS_1251, "Введите число"),
        (IBM866, "Введите первое число"),
        (WINDOWS_1250, "Podaj liczbę całkowitą, którą chcesz pomnożyć"),
        (WINDOWS_1253, "Δώστε έναν ακέραιο αριθμό για τον υπολογισμό του μέσου όρου"),
        (WINDOWS_1254, "Bir sayı giriniz, sonuç aşağıda yazılır"),
        (GBK, "请输入一个整数"),
        (SHIFT_JIS, "結果を表示します"),
        (EUC_KR, "정수를 입력하세요"),
        (WINDOWS_1252, "Introduzca un número: ¿cuántos años tienes?"),
        (WINDOWS_1252, "Digite a opção: número não válido"),
        (WINDOWS_1252, "Größe ändern für Übung"),
        (WINDOWS_1252, "°C, °F, ± 5 °C, m², £5"),
        (WINDOWS_1252, "è già così, perché più"),
    ];
    for (encoding, words) in samples {
        let text = format!("int main() {{ puts(\"{words}\"); }}\n");
        assert_eq!(decode_text(&encoding.encode(&text).0), text);
    }
}
