"""Supplies the values' convenience methods with the readers, writers and reports behind them."""

from mcnd.data import services
from mcnd.io import plan_tables, read, result_file, write
from mcnd.report import display, inspection, page


def connect() -> None:
    services.read_frames = read.from_frames
    services.instance_tables = write.to_tables
    services.write_instance = write.write_tables
    services.load_result = result_file.load
    services.save_result = result_file.save
    services.table_frame = plan_tables.frame
    services.write_csv = plan_tables.write_csv
    services.write_comparison = page.write_comparison
    services.as_line = display.as_line
    services.as_text = display.as_text
    services.as_html = display.as_html
    services.inspection_text = inspection.as_text
