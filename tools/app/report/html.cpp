#include <array>
#include <cmath>

#include "tools/app/report/assets.hpp"
#include "tools/app/report/page.hpp"

namespace tidewarp::pages {
namespace {

/// Safe both between tags and in an attribute in single quotes.
std::string html_escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c == '&' || c == '<' || c == '>' || c == '\'') {
      result += "&#" + std::to_string(static_cast<int>(c)) + ';';
    } else {
      result += c;
    }
  }
  return result;
}

std::string element(const std::string& tag, std::string_view text) {
  return '<' + tag + '>' + html_escaped(text) + "</" + tag + '>';
}

std::string json_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : one_line(text)) {
    if (c == '"' || c == '\\') result += '\\';
    result += c;
  }
  return result + '"';
}

std::string json_number(double value) { return std::isfinite(value) ? exact(value) : "null"; }
std::string json_flag(bool value) { return value ? "true" : "false"; }

template <class Item, class Write>
std::string json_list(const std::vector<Item>& items, Write write) {
  std::string text = "[";
  for (const Item& item : items) text += (text.size() > 1 ? "," : "") + write(item);
  return text + ']';
}

/// What page.js draws.
std::string chart_json(const Chart& chart) {
  constexpr std::array kinds = {"lines", "steps", "bars", "stacked_bars"};
  const auto point = [](const Point& p) {
    return '[' + json_number(p.x) + ',' + json_number(p.y) + ',' + json_number(p.margin) + ']';
  };
  const auto series = [&](const Series& s) {
    return R"({"name":)" + json_string(s.name) + R"(,"dashed":)" + json_flag(s.dashed) +
           R"(,"points":)" + json_list(s.points, point) + '}';
  };
  return R"({"kind":)" + json_string(kinds.at(static_cast<std::size_t>(chart.kind))) + R"(,"x":)" +
         json_string(chart.x_label) + R"(,"y":)" + json_string(chart.y_label) + R"(,"log":)" +
         json_flag(chart.log_y) + R"(,"categories":)" + json_list(chart.categories, json_string) +
         R"(,"series":)" + json_list(chart.series, series) + '}';
}

std::string html_of(const Heading& heading) { return element("h2", heading.text); }
std::string html_of(const Paragraph& paragraph) { return element("p", paragraph.text); }
std::string html_of(const Verbatim& verbatim) { return element("pre", verbatim.text); }

std::string html_of(const Table& table) {
  const auto row = [](const std::string& tag, const std::vector<std::string>& cells) {
    std::string html = "<tr>";
    for (const std::string& cell : cells) html += element(tag, cell);
    return html + "</tr>\n";
  };
  std::string html = "<div class='table'><table>\n";
  if (!table.header.empty()) html += row("th", table.header);
  for (const auto& cells : table.rows) html += row("td", cells);
  return html + "</table></div>";
}

std::string html_of(const Chart& chart) {
  return "<figure>" + element("figcaption", chart.title) + "<div><canvas role='img' aria-label='" +
         html_escaped(chart.title) + "' data-chart='" + html_escaped(chart_json(chart)) +
         "'></canvas></div></figure>";
}

}  // namespace

std::string as_html(const Page& page) {
  std::string html = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
)";
  html += element("title", page.title) + "\n<style>\n" + page_style + "</style>\n</head>\n";
  html += "<body>\n<main id='charts'>\n" + element("h1", page.title) + '\n';
  for (const Page::Block& block : page.blocks) {
    html += std::visit([](const auto& part) { return html_of(part); }, block) + '\n';
  }
  html +=
      "<details><summary>Made by Tidewarp. Charts by Chart.js, under the MIT licence.</summary>";
  html += element("pre", chart_library_licence) + "</details>\n</main>\n";
  for (const char* script : {chart_library, page_script}) {
    html += std::string("<script>\n") + script + "</script>\n";
  }
  return html + "</body>\n</html>\n";
}

}  // namespace tidewarp::pages
