use minilisp::minilisp;

fn main() {
    let _ = minilisp! { [Shape::Dot] };
}
