fn main() {
    let _ = minilisp::minilisp!(r"(let (total 1)
  totl)");
}
