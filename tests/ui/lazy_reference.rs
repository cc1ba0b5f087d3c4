use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![normal_order] (ref 1) };
}
