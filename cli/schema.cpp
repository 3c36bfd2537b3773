// `describe --schema`: a JSON Schema for editors. It knows names and forms; units and ranges are left to `check`.
#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "pipeline/formats/connection.hpp"
#include "pipeline/json.hpp"
#include "pipeline/study/shape.hpp"

namespace spurcast {
namespace {

constexpr std::string_view top = R"({"$schema": "http://json-schema.org/draft-07/schema#", "title": "spurcast study",
"type": "object", "required": ["stages"], "additionalProperties": false,
"definitions": {
  "quantity": {"type": ["number", "string"]},
  "quantities": {"type": "array", "items": {"$ref": "#/definitions/quantity"}},
  "labels": {"type": "array", "items": {"type": ["number", "string"]}},
  "listed": {"type": "object", "required": ["values"], "additionalProperties": false, "properties": {
    "values": {"type": "array", "minItems": 1}, "axis": {"type": "string"}, "labels": {"$ref": "#/definitions/labels"}}},
  "swept": {"allOf": [{"$ref": "#/definitions/varied"}, {"anyOf": [{"required": ["from"]}, {"required": ["values"]}]}]},
  "varied": {"type": "object", "additionalProperties": false, "properties": {
    "from": {"$ref": "#/definitions/quantity"}, "to": {"$ref": "#/definitions/quantity"},
    "step": {"$ref": "#/definitions/quantity"}, "count": {"$ref": "#/definitions/quantity"},
    "scale": {"type": "string"}, "axis": {"type": "string"}, "values": {"$ref": "#/definitions/quantities"},
    "labels": {"$ref": "#/definitions/labels"},
    "normal": {"$ref": "#/definitions/quantities"}, "uniform": {"$ref": "#/definitions/quantities"},
    "nominal": {"$ref": "#/definitions/quantity"}, "tolerance": {"$ref": "#/definitions/quantity"}}},
  "file": {"type": ["string", "object"], "required": ["name"], "additionalProperties": false, "properties": {
    "name": {"type": "string"}, "columns": {"type": "object"}, "connection": {"enum": )";

// The connection's words stand before this, and a stage's schema after it.
constexpr std::string_view middle = R"(}}}},
"properties": {
  "format": {"const": 1}, "samples": {"$ref": "#/definitions/quantity"}, "seed": {"$ref": "#/definitions/quantity"},
  "sampling": {"enum": ["random", "latin_hypercube", "sobol"]},
  "keep": {"type": ["array", "string"], "items": {"type": "string"}},
  "correlations": {"type": "array", "items": {"type": "array", "minItems": 3, "maxItems": 3}},
  "stages": {"type": "object", "additionalProperties":
)";

const std::string varied = R"({"$ref": "#/definitions/varied"})";

std::string schema_of(const Shape& shape);

std::string map_schema(const Shape& shape, json::Members members) {
  if (shape.has_own_keys())
    return json::object({{"type", json::string("object")}, {"additionalProperties", schema_of(shape.members[0])}});
  std::vector<std::string> required;
  for (const Shape& member : shape.members) {
    members.emplace_back(member.name, schema_of(member));
    if (std::ranges::any_of(member.governing_keys(),
                            [](const Key* key) { return key->is_required && key->condition_key.empty(); }))
      required.push_back(member.name);
  }
  return json::object({{"type", json::string("object")},
                       {"additionalProperties", "false"},
                       {"required", json::strings(required)},
                       {"properties", json::object(members)}});
}

// The maps and lists among the values are left to `check`, since repeating them would double the schema at each level.
std::string listed_schema(const Shape& shape, std::vector<std::string> forms) {
  if (!shape.members.empty() || shape.is_list()) return R"({"$ref": "#/definitions/listed"})";
  forms.emplace_back(R"({"type": "null"})");
  const std::string values = json::object({{"items", json::object({{"anyOf", json::array(forms)}})}});
  return json::object({{"allOf", json::array({R"({"$ref": "#/definitions/listed"})",
                                              json::object({{"properties", json::object({{"values", values}})}})})}});
}

std::string schema_of(const Shape& shape) {
  std::vector<std::string> forms;
  for (const Key* key : shape.keys) {
    if (key->kind == Kind::quantity || key->kind == Kind::integer) {
      forms.emplace_back(R"({"$ref": "#/definitions/quantity"})");
      forms.push_back(key->is_fixed ? R"({"$ref": "#/definitions/swept"})" : varied);
    } else if (key->kind == Kind::word) {
      forms.push_back(json::object({{"enum", json::strings(key->choices)}}));
    } else if (key->kind == Kind::file) {
      forms.emplace_back(R"({"$ref": "#/definitions/file"})");
    } else if (key->kind == Kind::text) {
      forms.emplace_back(R"({"type": ["string", "number"]})");  // YAML takes the node 0, or the bits 1011, for a number
    } else if (key->kind != Kind::group) {
      forms.push_back(json::object({{"type", json::string(key->kind == Kind::boolean ? "boolean" : "string")}}));
    } else if (key->is_implied) {
      forms.emplace_back(R"({"type": "null"})");
    }
  }
  if (!shape.members.empty()) forms.push_back(map_schema(shape, {}));
  std::vector<std::string> positions(shape.positions.size());
  std::ranges::transform(shape.positions, positions.begin(), schema_of);
  if (shape.is_list())
    forms.push_back(json::object({{"type", json::string("array")},
                                  {"items", shape.item.empty() ? json::array(positions) : schema_of(shape.item[0])}}));
  // A list of plain values may be written as its one item, or like a sweep.
  if (!shape.item.empty() && !shape.item[0].is_list() && !shape.item[0].keys.empty() &&
      shape.item[0].keys[0]->kind != Kind::group) {
    forms.insert(forms.end(), {R"({"$ref": "#/definitions/quantity"})", varied});
  }
  // Each of a sweep's values has one of those forms, or is null and leaves the key out.
  if (!shape.has_own_keys()) forms.push_back(listed_schema(shape, forms));
  const std::vector<const Key*> keys = shape.governing_keys();
  return json::object(
      {{"description", json::string(keys.empty() ? "" : keys[0]->help)}, {"anyOf", json::array(forms)}});
}

}  // namespace

int schema_command(const Catalog& catalog) {
  std::vector<std::string> names, cases;
  for (const Job& job : catalog.jobs) {
    names.push_back(job.name);
    const json::Members own = {{"job", json::object({{"const", json::string(job.name)}})}};
    cases.push_back(json::object(
        {{"if", json::object({{"properties", json::object(own)}})}, {"then", map_schema(make_shape(job), own)}}));
  }
  const std::string job = json::object({{"job", json::object({{"enum", json::strings(names)}})}});
  fmt::print("{}{}{}{}}}}}}}\n", top, json::strings(connection_words), middle,
             json::object({{"type", json::string("object")},
                           {"required", json::strings({"job"})},
                           {"properties", job},
                           {"allOf", json::array(cases)}}));
  return exit_done;
}

}  // namespace spurcast
