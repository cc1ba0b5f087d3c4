use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![normal_order] (for (n []) n) };
}
