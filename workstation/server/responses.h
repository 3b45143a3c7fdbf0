#pragma once

#include <string>

#include "workstation/report/json.h"
#include "workstation/server/http.h"

namespace taplobe {

/// Every response is made here, and so forbids framing, type sniffing and foreign content.
Response text_response(std::string body, const std::string& content_type);

Response json_response(const Json& json);

/// {"error": message}
Response error_response(unsigned status, const std::string& message);

/// A file for the browser to save as `name`.
Response download_response(std::string bytes, const std::string& name);

/// The media type for a file name's extension.
std::string media_type(const std::string& name);

}  // namespace taplobe
