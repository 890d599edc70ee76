//! The two parts of an `.xlsx` file that can be large: its shared strings and a sheet's cells.
//!
//! Nothing is interpreted here. Equal cells are stored once, so that the caller interprets each
//! once. Elements go by their local names, which the Strict format shares with the usual one.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesStart, Event};

/// Excel's own limit. A damaged file may claim a column far beyond it.
const MAX_COLUMNS: usize = 1 << 14;
/// Gaps within rows count too, so this bounds the memory that a small file can ask for.
const MAX_CELLS: usize = 1 << 28;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Xml(#[from] quick_xml::Error),
    #[error(transparent)]
    Attribute(#[from] AttrError),
    #[error("{0:?} is no valid {1}")]
    Invalid(String, &'static str),
    #[error("a part of it is cut short")]
    CutShort,
    #[error("a sheet spans more than {MAX_CELLS} cells")]
    TooLarge,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell {
    /// The attribute `t`; empty for a number.
    pub kind: String,
    pub style: u32,
    pub value: String,
    /// With its `=`; empty if there is none.
    pub formula: String,
}

/// The rows that have a value or formula, each up to its last one.
#[derive(Debug, Default)]
pub struct Sheet {
    /// The first is the empty cell.
    pub distinct: Vec<Cell>,
    pub row_numbers: Vec<u32>,
    /// Row `i` is `cells[starts[i]..starts[i + 1]]`, as indices into `distinct`.
    pub starts: Vec<u32>,
    pub cells: Vec<u32>,
    pub hidden_rows: Vec<u32>,
    /// Counted from 1.
    pub hidden_columns: Vec<RangeInclusive<u32>>,
    /// As in `A1:B2`.
    pub merged: Vec<String>,
}

pub fn shared_strings(xml: &str) -> Result<Vec<String>, Error> {
    let (mut parser, mut strings) = (Parser::new(xml), Vec::new());
    while let Some(element) = parser.next_within(0)? {
        if name(&element) == "si" {
            let mut text = String::new();
            parser.rich_text(&mut text)?;
            strings.push(text);
        }
    }
    Ok(strings)
}

pub fn sheet(xml: &str) -> Result<Sheet, Error> {
    let (mut parser, mut sheet) = (Parser::new(xml), Sheet { starts: vec![0], ..Sheet::default() });
    let mut indices = HashMap::from([(Cell::default(), 0)]);
    let mut row = 0u32;
    while let Some(element) = parser.next_within(0)? {
        match name(&element) {
            "row" => {
                row = whole(&element, "r")?.unwrap_or(row.saturating_add(1));
                if is_hidden(&element)? {
                    sheet.hidden_rows.push(row);
                }
                let start = sheet.cells.len();
                read_row(&mut parser, &mut indices, &mut sheet.cells)?;
                if sheet.cells.len() > MAX_CELLS {
                    return Err(Error::TooLarge);
                } else if sheet.cells.len() > start {
                    sheet.row_numbers.push(row);
                    sheet.starts.push(sheet.cells.len() as u32);
                }
            }
            "col" if is_hidden(&element)? => {
                let first = whole(&element, "min")?.unwrap_or(1).max(1);
                let last = whole(&element, "max")?.unwrap_or(first).min(MAX_COLUMNS as u32);
                sheet.hidden_columns.push(first..=last);
            }
            "mergeCell" => {
                let range = element.try_get_attribute("ref")?;
                sheet.merged.extend(range.map(|range| range.value.into_owned()));
            }
            _ => {}
        }
    }
    sheet.distinct = vec![Cell::default(); indices.len()];
    for (cell, index) in indices {
        sheet.distinct[index as usize] = cell;
    }
    Ok(sheet)
}

fn read_row(
    parser: &mut Parser,
    indices: &mut HashMap<Cell, u32>,
    cells: &mut Vec<u32>,
) -> Result<(), Error> {
    let (start, depth) = (cells.len(), parser.depth);
    let (mut cell, mut column) = (Cell::default(), 0);
    while let Some(element) = parser.next_within(depth)? {
        if name(&element) != "c" {
            continue;
        }
        column = read_cell(parser, &element, &mut cell)?.unwrap_or(column + 1);
        if cell.value.is_empty() && cell.formula.is_empty() {
            continue;
        }
        let fresh = indices.len() as u32;
        cells.resize(cells.len().max(start + column), 0);
        cells[start + column - 1] = indices.get(&cell).copied().unwrap_or_else(|| {
            indices.insert(cell.clone(), fresh);
            fresh
        });
    }
    Ok(())
}

/// Overwrites `cell`, to reuse its strings. Gives its column from 1, if it states one.
fn read_cell(
    parser: &mut Parser,
    element: &BytesStart,
    cell: &mut Cell,
) -> Result<Option<usize>, Error> {
    let mut column = None;
    cell.style = 0;
    [&mut cell.kind, &mut cell.value, &mut cell.formula].into_iter().for_each(String::clear);
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute?;
        match attribute.key.into_inner() {
            "r" if !attribute.value.is_empty() => column = Some(column_of(&attribute.value)?),
            "s" if !attribute.value.is_empty() => cell.style = parse_whole(&attribute.value)?,
            "t" if attribute.value != "n" => cell.kind.push_str(&attribute.value),
            _ => {}
        }
    }
    let depth = parser.depth;
    while let Some(part) = parser.next_within(depth)? {
        match (name(&part), cell.kind == "inlineStr") {
            ("v", false) => parser.text(&mut cell.value)?,
            ("is", true) => parser.rich_text(&mut cell.value)?,
            ("f", _) => {
                cell.formula.push('=');
                parser.text(&mut cell.formula)?;
            }
            _ => {}
        }
    }
    Ok(column)
}

fn column_of(reference: &str) -> Result<usize, Error> {
    let letters = reference.bytes().take_while(u8::is_ascii_alphabetic).take(4);
    let column = letters.fold(0, |n, c| 26 * n + usize::from(c.to_ascii_uppercase() - b'A') + 1);
    if !(1..=MAX_COLUMNS).contains(&column) {
        return Err(invalid(reference, "cell"));
    }
    Ok(column)
}

fn name<'a>(element: &'a BytesStart) -> &'a str {
    element.local_name().into_inner()
}

fn is_hidden(element: &BytesStart) -> Result<bool, Error> {
    let hidden = element.try_get_attribute("hidden")?;
    Ok(hidden.is_some_and(|hidden| matches!(&*hidden.value, "1" | "true")))
}

fn whole(element: &BytesStart, attribute: &str) -> Result<Option<u32>, Error> {
    element.try_get_attribute(attribute)?.map(|found| parse_whole(&found.value)).transpose()
}

/// Some writers number their rows `1.0`, `2.0` and so on.
fn parse_whole(text: &str) -> Result<u32, Error> {
    text.strip_suffix(".0").unwrap_or(text).trim().parse().map_err(|_| invalid(text, "number"))
}

fn invalid(text: &str, what: &'static str) -> Error {
    Error::Invalid(text.chars().take(40).collect(), what)
}

/// `depth` is the number of open elements.
struct Parser<'a> {
    reader: Reader<&'a [u8]>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn new(xml: &'a str) -> Self {
        let mut reader = Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        Self { reader, depth: 0 }
    }

    /// The next event, until the element that is open at `depth` closes. At 0, until the end.
    fn event_within(&mut self, depth: usize) -> Result<Option<Event<'a>>, Error> {
        let event = self.reader.read_event()?;
        match event {
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth -= 1,
            Event::Eof if self.depth > 0 => return Err(Error::CutShort),
            Event::Eof => return Ok(None),
            _ => {}
        }
        Ok((self.depth >= depth).then_some(event))
    }

    fn next_within(&mut self, depth: usize) -> Result<Option<BytesStart<'a>>, Error> {
        while let Some(event) = self.event_within(depth)? {
            if let Event::Start(element) = event {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// Appends the text of the element that has just opened.
    fn text(&mut self, text: &mut String) -> Result<(), Error> {
        let depth = self.depth;
        while let Some(event) = self.event_within(depth)? {
            match event {
                Event::Text(piece) => text.push_str(&piece.xml10_content()),
                Event::CData(piece) => text.push_str(&piece.xml10_content()),
                Event::GeneralRef(entity) => match entity.resolve_char_ref()? {
                    Some(character) => text.push(character),
                    None => text.push_str(
                        resolve_xml_entity(&entity).ok_or_else(|| invalid(&entity, "entity"))?,
                    ),
                },
                _ => {}
            }
        }
        Ok(())
    }

    /// The same for a string in runs, without the phonetic guides of Japanese text.
    fn rich_text(&mut self, text: &mut String) -> Result<(), Error> {
        let depth = self.depth;
        while let Some(element) = self.next_within(depth)? {
            match name(&element) {
                "t" => self.text(text)?,
                "rPh" => self.text(&mut String::new())?,
                _ => {}
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_join_their_runs_and_drop_phonetic_guides() {
        let xml = "<x:sst><x:si><x:r><x:t>A &amp;</x:t></x:r> <x:r><x:t>&#32;B</x:t></x:r>\
                   <x:rPh><x:t>ei</x:t></x:rPh></x:si><x:si><x:t/></x:si></x:sst>";
        assert_eq!(shared_strings(xml).unwrap(), ["A & B", ""]);
    }

    #[test]
    fn equal_cells_are_stored_once_and_references_are_optional() {
        let xml = r#"<w><row r="3"><c r="B3"><v>7</v></c><c t="n"><v>7</v></c><c s="2"/></row>
                     <row hidden="1"/><row><c><f/></c></row></w>"#;
        let found = sheet(xml).unwrap();
        assert_eq!((found.row_numbers, found.hidden_rows), (vec![3, 5], vec![4]));
        assert_eq!((found.starts, found.cells), (vec![0, 3, 4], vec![0, 1, 1, 2]));
        assert_eq!((&*found.distinct[1].value, &*found.distinct[2].formula), ("7", "="));
    }

    #[test]
    fn damage_is_an_error() {
        for xml in ["<w><row><c><v>7", "</w>", r#"<row><c r="ZZZZZ1"/></row>"#, r#"<row r="x"/>"#] {
            assert!(sheet(xml).is_err(), "{xml}");
        }
    }
}
