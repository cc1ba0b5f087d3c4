use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (match :None [other 0] [(:Some n) n]) };
}
