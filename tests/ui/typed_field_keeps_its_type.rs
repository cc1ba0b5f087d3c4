use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (x: "a", ..(x: 1)) };
}
