//! SVG pictures and the HTML report.
