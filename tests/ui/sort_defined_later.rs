use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (define (main l) (sort l)) (define k 3) (define (sort l) l) (main []) };
}
