#[allow(non_camel_case_types)]
type i64 = bool;

fn main() {
    let _ = minilisp::minilisp! { #![typed] (+ 1 {true: i64}) };
}
