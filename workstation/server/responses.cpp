#include "workstation/server/responses.h"

#include <array>
#include <string_view>

#include "workstation/server/url.h"

namespace taplobe {

Response text_response(std::string body, const std::string& content_type) {
  return {200,
          content_type,
          std::move(body),
          {{"Content-Security-Policy",
            "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
            "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
           {"X-Content-Type-Options", "nosniff"},
           {"Referrer-Policy", "same-origin"},
           {"Cache-Control", "no-store"}}};
}

Response json_response(const Json& json) { return text_response(json.dump(), "application/json"); }

Response error_response(unsigned status, const std::string& message) {
  Response response = json_response(Json::object({{"error", message}}));
  response.status = status;
  return response;
}

Response download_response(std::string bytes, const std::string& name) {
  Response response = text_response(std::move(bytes), media_type(name));
  response.headers.emplace_back("Content-Disposition",
                                "attachment; filename*=UTF-8''" + percent_encoded(name));
  return response;
}

std::string media_type(const std::string& name) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 7> kTypes{{
      {".html", "text/html; charset=utf-8"},
      {".js", "text/javascript; charset=utf-8"},
      {".css", "text/css; charset=utf-8"},
      {".csv", "text/csv; charset=utf-8"},
      {".toml", "application/toml"},
      {".svg", "image/svg+xml"},
      {".woff2", "font/woff2"},
  }};
  for (const auto& [extension, type] : kTypes) {
    if (name.ends_with(extension)) {
      return std::string(type);
    }
  }
  return "application/octet-stream";
}

}  // namespace taplobe
