use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match (parse-int "1") [(:Sum n) n] [_ 0]) };
}
