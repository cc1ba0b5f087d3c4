use std::time::Instant;

minilisp::minilisp_fn! {
    fn greet(name: Instant) -> i64 { 1 }
}

fn main() {
    let _ = greet(Instant::now());
}
