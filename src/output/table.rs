//! Aligned columns for people to read.

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Table, Width, presets};

use crate::base::text::visible;
use crate::base::time::Precision;
use crate::query::{Context, Field, Scope, Value};
use crate::transport::Node;

const GAP: u16 = 2;
/// comfy-table counts columns in 16 bits, and wraps a cell that is wider than that.
const CELL_BYTES: usize = 60_000;

type Cell<R> = dyn Fn(&R, &Scope) -> String + Send + Sync;

pub struct Column<R> {
    title: String,
    alignment: CellAlignment,
    rank: Option<u8>,
    sorting_field: Option<&'static str>,
    cell: Box<Cell<R>>,
}

impl<R: 'static> Column<R> {
    pub fn left(title: &str, cell: impl Fn(&R, &Context) -> String + Send + Sync + 'static) -> Self {
        Self::new(title, CellAlignment::Left, Box::new(move |record, scope| cell(record, scope.context)))
    }

    pub fn right(title: &str, cell: impl Fn(&R, &Context) -> String + Send + Sync + 'static) -> Self {
        Self { alignment: CellAlignment::Right, ..Self::left(title, cell) }
    }

    /// Lets the column be dropped, lowest rank first, when the terminal is too narrow.
    pub fn optional(self, rank: u8) -> Self {
        Self { rank: Some(rank), ..self }
    }

    /// For a column whose text would sort wrongly, such as a time or a number.
    pub fn sorted_by(self, field: &'static str) -> Self {
        Self { sorting_field: Some(field), ..self }
    }

    pub(super) fn of_field(field: Field<R>) -> Self {
        let alignment = if field.kind.is_number() { CellAlignment::Right } else { CellAlignment::Left };
        let title = field.name.clone();
        let cell = move |record: &R, scope: &Scope| {
            field.get(record, scope).map(|value| show(&value, scope.context)).unwrap_or_default()
        };
        Self::new(&title, alignment, Box::new(cell))
    }

    fn new(title: &str, alignment: CellAlignment, cell: Box<Cell<R>>) -> Self {
        Self { title: title.to_uppercase(), alignment, rank: None, sorting_field: None, cell }
    }
}

impl<R> Column<R> {
    pub fn sorting_field(&self) -> Option<&'static str> {
        self.sorting_field
    }

    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn text(&self, record: &R, scope: &Scope) -> String {
        (self.cell)(record, scope)
    }
}

/// The width of each column so far; `None` for one that was dropped.
pub(super) type Widths = Vec<Option<u16>>;

/// A listing that is drawn a chunk at a time.
pub(super) struct View<R> {
    pub columns: Vec<Column<R>>,
    pub terminal_width: Option<usize>,
}

impl<R> View<R> {
    pub fn chunk(&self, records: &[Box<R>], context: &Context) -> Table {
        chunk(&self.columns, records, context)
    }

    /// The first chunk gets the header, and decides which columns there is room for.
    pub fn open(&self, chunk: &mut Table) -> Widths {
        chunk.set_header(self.columns.iter().map(Column::title));
        fit(&self.columns, chunk.column_max_content_widths(), self.terminal_width)
    }

    /// The line that ends a table which lacks columns; else empty.
    pub fn note_of_dropped(&self, widths: &Widths) -> String {
        let dropped = self.columns.iter().zip(widths).filter(|(_, width)| width.is_none());
        let titles: Vec<_> = dropped.map(|(column, _)| column.title.as_str()).collect();
        if titles.is_empty() {
            return String::new();
        }
        format!("No room for {}; `| less -S` shows every column.\n", titles.join(", "))
    }

    pub fn draw(&self, chunk: Table, widths: &Widths) -> String {
        draw_columns(&self.columns, chunk, widths)
    }
}

/// A listing that is looked through a page at a time. Columns never narrow, so that they stand still.
#[derive(Default)]
pub struct Pager {
    widest: Vec<u16>,
}

pub struct Page {
    pub header: String,
    pub rows: Vec<String>,
    pub dropped_columns: usize,
}

impl Pager {
    pub fn page<R>(
        &mut self,
        columns: &[Column<R>],
        records: &[Box<R>],
        context: &Context,
        room: Option<usize>,
    ) -> Page {
        let mut chunk = chunk(columns, records, context);
        chunk.set_header(columns.iter().map(Column::title));
        self.widest.resize(columns.len(), 0);
        for (widest, needed) in self.widest.iter_mut().zip(chunk.column_max_content_widths()) {
            *widest = needed.max(*widest);
        }
        let widths = fit(columns, self.widest.clone(), room);
        let text = draw_columns(columns, chunk, &widths);
        let mut lines = text.lines().map(String::from);
        Page {
            header: lines.next().unwrap_or_default(),
            rows: lines.collect(),
            dropped_columns: widths.iter().filter(|width| width.is_none()).count(),
        }
    }
}

fn chunk<R>(columns: &[Column<R>], records: &[Box<R>], context: &Context) -> Table {
    let mut table = Table::new();
    for record in records {
        let scope = Scope::new(context);
        table.add_row(columns.iter().map(|column| cell(&column.text(record, &scope))));
    }
    table
}

/// Drops optional columns until the rest have room.
fn fit<R>(columns: &[Column<R>], needed: Vec<u16>, room: Option<usize>) -> Widths {
    let mut widths: Widths = needed.into_iter().map(Some).collect();
    let mut optional: Vec<_> =
        (0..columns.len()).rev().filter(|index| columns[*index].rank.is_some()).collect();
    optional.sort_by_key(|index| columns[*index].rank);
    for index in optional {
        let needed: usize = widths.iter().flatten().map(|width| usize::from(*width) + usize::from(GAP)).sum();
        if room.is_some_and(|room| needed > room + usize::from(GAP)) {
            widths[index] = None;
        }
    }
    widths
}

fn draw_columns<R>(columns: &[Column<R>], mut chunk: Table, widths: &Widths) -> String {
    for ((drawn, column), width) in chunk.column_iter_mut().zip(columns).zip(widths) {
        drawn.set_cell_alignment(column.alignment);
        drawn.set_constraint(width.map_or(ColumnConstraint::Hidden, |width| {
            ColumnConstraint::Absolute(Width::Fixed(width.saturating_add(GAP)))
        }));
    }
    draw(chunk)
}

pub(super) fn widen(widths: Widths, chunk: &Table) -> Widths {
    let needed = chunk.column_max_content_widths();
    widths.into_iter().zip(needed).map(|(width, needed)| Some(width?.max(needed))).collect()
}

/// A small table, all at once. An empty `header` is left out.
pub fn grid(header: &[&str], rows: Vec<Vec<String>>, wrap: Option<usize>) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let mut table = Table::new();
    if !header.is_empty() {
        table.set_header(header.iter().map(|title| title.to_uppercase()));
    }
    table.add_rows(rows.into_iter().map(|row| row.into_iter().map(|text| cell(&text))));
    if let Some(width) = wrap {
        // The gap after the last column is trimmed, so it needs no room.
        let width = u16::try_from(width).unwrap_or(u16::MAX).saturating_add(GAP);
        table.set_content_arrangement(ContentArrangement::Dynamic).set_width(width);
    }
    draw(table)
}

/// A value as people read it: times in the chosen zone, addresses by their configured names.
pub fn show(value: &Value, context: &Context) -> String {
    match value {
        Value::Text(text) => visible(text).into_owned(),
        Value::Ip(address) if let Some(name) = context.names.get(&Node::Ip(*address)) => {
            visible(name).into_owned()
        }
        Value::Time(time) => {
            let format = match context.precision {
                Precision::Micro => "%Y-%m-%d %H:%M:%S%.6f",
                Precision::Nano => "%Y-%m-%d %H:%M:%S%.9f",
            };
            time.in_zone(&context.zone).strftime(format).to_string()
        }
        _ => value.to_plain(context.precision),
    }
}

fn cell(text: &str) -> comfy_table::Cell {
    let mut text = visible(text).into_owned();
    if text.len() > CELL_BYTES {
        text.replace_range(text.floor_char_boundary(CELL_BYTES).., "…");
    }
    comfy_table::Cell::new_owned(text)
}

fn draw(mut table: Table) -> String {
    table.load_style(presets::NOTHING);
    for column in table.column_iter_mut() {
        column.set_padding((0, GAP));
    }
    table.lines().fold(String::new(), |text, line| text + line.trim_end() + "\n")
}

#[cfg(test)]
mod tests {
    use jiff::tz::{TimeZone, offset};

    use super::*;
    use crate::base::time::Time;

    #[test]
    fn a_grid_wraps_only_when_asked() {
        let rows = || vec![vec!["a".to_owned(), "one two three".to_owned()]];
        assert_eq!(grid(&["key", "text"], rows(), None), "KEY  TEXT\na    one two three\n");
        assert_eq!(grid(&[], rows(), Some(10)), "a  one two\n   three\n");
    }

    #[test]
    fn a_huge_cell_stays_on_its_line() {
        assert_eq!(grid(&[], vec![vec!["\x1b".repeat(65_536); 2]], None).lines().count(), 1);
    }

    #[test]
    fn values_are_shown_in_local_terms() {
        let address = [192, 0, 2, 1].into();
        let names = [(Node::Ip(address), "ali-east".to_owned())].into();
        let context = Context { zone: TimeZone::fixed(offset(-6)), names, ..Context::default() };
        assert_eq!(show(&Value::Time(Time(1_500_000)), &context), "1969-12-31 18:00:00.001500");
        assert_eq!(show(&Value::Ip(address), &context), "ali-east");
    }
}
