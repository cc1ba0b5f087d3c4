//! The service's own types. The attributes say how a rule sees each field.

use chrono::{DateTime, Utc};
use minilisp::{FromValue, ToValue};
use rust_decimal::Decimal;
use uuid::Uuid;

#[derive(ToValue)]
#[minilisp(rename_all = "kebab-case")]
pub struct Order {
    #[minilisp(string)]
    pub id: Uuid,
    #[minilisp(as = "i64", with = "seconds")]
    pub placed_at: DateTime<Utc>,
    #[minilisp(as = "i64", with = "seconds")]
    pub customer_since: DateTime<Utc>,
    #[minilisp(as = "i128", with = "cents")]
    pub credit_limit: Decimal,
    pub lines: Vec<Line>,
    #[minilisp(serde)]
    pub extra: serde_json::Value,
}

#[derive(ToValue)]
pub struct Line {
    pub sku: String,
    pub quantity: u32,
}

#[derive(Debug, PartialEq, FromValue)]
#[minilisp(rename_all = "kebab-case")]
pub struct Quote {
    #[minilisp(string)]
    pub order_id: Uuid,
    #[minilisp(as = "i128", with = "cents")]
    pub total: Decimal,
    #[minilisp(as = "i64", with = "seconds")]
    pub due: DateTime<Utc>,
    #[minilisp(serde)]
    pub extra: serde_json::Value,
    #[minilisp(default)]
    pub note: Option<String>,
}

#[derive(Debug, PartialEq, FromValue)]
pub enum Refusal {
    UnknownProduct(String),
    OverLimit {
        #[minilisp(as = "i128", with = "cents")]
        by: Decimal,
    },
}

mod cents {
    use rust_decimal::Decimal;

    pub fn to(amount: &Decimal) -> i128 {
        let rounded = amount.round_dp(2);
        rounded.mantissa() * 10_i128.pow(2 - rounded.scale())
    }

    pub fn from(cents: i128) -> Result<Decimal, rust_decimal::Error> {
        Decimal::try_from_i128_with_scale(cents, 2)
    }
}

mod seconds {
    use chrono::{DateTime, Utc};

    pub fn to(time: &DateTime<Utc>) -> i64 {
        time.timestamp()
    }

    pub fn from(seconds: i64) -> Result<DateTime<Utc>, &'static str> {
        DateTime::from_timestamp(seconds, 0).ok_or("it is too far from 1970")
    }
}
