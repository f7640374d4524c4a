"""From a column of cells to dates, numbers and ids."""
