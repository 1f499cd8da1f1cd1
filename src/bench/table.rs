//! Tables of figures as text.

use serde_json::Value;

/// A line of a table, by column.
pub type TableRow = Vec<(&'static str, Value)>;

/// A header, and a line for each of `rows`, in columns that are aligned to the right.
pub fn table(rows: &[TableRow]) -> String {
    let line = |row: &TableRow, text: fn(&str, &Value) -> String| {
        let pad = |(column, value): &(&str, Value)| {
            format!("{:>1$}", text(column, value), column.len().max(9))
        };
        row.iter().map(pad).collect::<Vec<_>>().join("  ") + "\n"
    };
    let header = rows.first().map(|row| line(row, |column, _| column.into()));
    let lines = rows
        .iter()
        .map(|row| line(row, |_, value| value.to_string().replace("null", "-")));
    header.into_iter().chain(lines).collect()
}
