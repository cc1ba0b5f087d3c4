#[derive(minilisp::ToValue)]
struct Parcel {
    weight: f64,
    countries: Vec<String>,
}

minilisp::minilisp_fn! {
    fn is_heavy(parcels: &[Parcel]) -> bool { (> (sum (map .weight parcels)) 10) }
    fn goes_to(parcel: &Parcel, country: &str) -> bool { (contains? country parcel.countries) }
}

fn main() {}
