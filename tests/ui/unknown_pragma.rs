use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![fast] 1 };
}
