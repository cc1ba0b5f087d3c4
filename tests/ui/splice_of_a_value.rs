use minilisp::minilisp;

fn main() {
    let _ = minilisp! { {minilisp::Value::new(1)} };
}
