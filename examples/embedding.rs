//! A shop that lets a script set its prices: `cargo run --example embedding`.

use std::time::Duration;

use psjit::{Engine, Error, Value};

const RULES: &str = r#"
function Get-Total($Order) {
    $total = (Get-Price $Order.Item) * $Order.Count
    if ($Order.Count -ge $BulkSize) {
        Write-Warning "Bulk discount on $($Order.Item)"
        $total *= 0.9
    }
    [pscustomobject]@{ Item = $Order.Item; Total = $total }
}
"#;

fn main() -> Result<(), Error> {
    let mut engine = Engine::new()?;
    engine.set_time_limit(Some(Duration::from_secs(1)));
    engine.set("BulkSize", 10)?;
    engine.register("Get-Price", |arguments| match arguments {
        [Value::String(item)] if item == "tea" => Ok(2.5.into()),
        _ => Err("That is not for sale.".into()),
    })?;
    engine.eval("$ErrorActionPreference = 'Stop'")?;
    engine.eval(RULES)?;

    for (item, count) in [("tea", 2), ("tea", 20), ("cake", 1)] {
        let order = Value::Map(vec![
            ("Item".into(), item.into()),
            ("Count".into(), count.into()),
        ]);
        match engine.call("Get-Total", [order]) {
            Ok(output) => println!("{output:?} {:?}", engine.streams().warnings),
            Err(error) => println!("{error}"),
        }
    }
    Ok(())
}
