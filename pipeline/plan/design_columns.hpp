// Attributes by which a result joins the table of designs, in the summary and in the report.
#pragma once

namespace spurcast::attribute {

// The column's title. The result has one value for each design: its point axes are sweeps, and it has no own ones. A
// byte is shown as its word in `flag_meanings`, and a pure number as a percentage.
inline constexpr const char* design_column = "design_column";
// The byte result, of the same shape, that is not 0 wherever the true value may be greater.
inline constexpr const char* at_least_where = "at_least_where";

}  // namespace spurcast::attribute
