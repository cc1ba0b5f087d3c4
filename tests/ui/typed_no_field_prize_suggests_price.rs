use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (define (cost line) line.prize) (cost (price: 1)) };
}
