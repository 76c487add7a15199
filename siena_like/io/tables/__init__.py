"""From cells to tables, with their headers, dates and waves."""
