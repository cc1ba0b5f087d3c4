use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![normal_order] (begin 1 2) };
}
