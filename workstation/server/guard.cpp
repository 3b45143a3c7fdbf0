#include "workstation/server/guard.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <random>

#include "base/error.h"
#include "base/text.h"
#include "workstation/server/responses.h"
#include "workstation/server/url.h"

namespace taplobe {
namespace {

constexpr std::size_t kShortestToken = 16;
constexpr int kCookieLifeSeconds = 30 * 24 * 3600;

std::string header(const Request& request, const std::string& name) {
  const auto found = request.headers.find(name);
  return found == request.headers.end() ? "" : found->second;
}

std::string random_token() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

std::string this_computer() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return lower_case(name.data());
}

/// Any port passes, so that the page works through an SSH tunnel.
std::string without_port(const std::string& host) {
  const std::size_t colon = host.find_last_not_of("0123456789");
  return colon != std::string::npos && host[colon] == ':' ? host.substr(0, colon) : host;
}

bool is_own_host(const Access& access, const std::string& host) {
  const std::string name = without_port(host);
  std::array<unsigned char, sizeof(in6_addr)> address{};
  const bool ipv4 = inet_pton(AF_INET, name.c_str(), address.data()) == 1;
  if (name == "localhost" || name == "[::1]" || (ipv4 && address[0] == IN_LOOPBACKNET)) {
    return true;
  }
  if (!access.computer_name || name.empty()) {
    return false;
  }
  const bool ipv6 = name.starts_with('[') && name.ends_with(']') &&
                    inet_pton(AF_INET6, name.substr(1, name.size() - 2).c_str(), &address) == 1;
  return ipv4 || ipv6 || name == *access.computer_name || name == *access.computer_name + ".local";
}

bool from_another_site(const Request& request, const std::string& host, const Url& url) {
  if (request.headers.contains("origin") &&
      lower_case(header(request, "origin")) != "http://" + host) {
    return true;
  }
  const std::string site = header(request, "sec-fetch-site");
  return url.path != "/" && !site.empty() && site != "same-origin" && site != "none";
}

/// Takes as long wherever the first difference lies.
bool is_token(std::string_view offered, std::string_view token) {
  std::size_t difference = offered.size() ^ token.size();
  for (std::size_t i = 0; i < std::min(offered.size(), token.size()); ++i) {
    difference |= static_cast<unsigned char>(offered[i] ^ token[i]);
  }
  return difference == 0;
}

/// Cookies are shared between a host's ports, so the name carries the port.
std::string cookie_start(const Access& access) { return fmt::format("taplobe-{}=", access.port); }

bool carries_token(const Access& access, const Request& request) {
  const std::string cookies = header(request, "cookie");
  return is_token(header(request, "authorization"), "Bearer " + access.token) ||
         std::ranges::any_of(split(cookies, ';'), [&](std::string_view cookie) {
           return is_token(trimmed(cookie), cookie_start(access) + access.token);
         });
}

Response sign_in(const Access& access) {
  Response response = text_response("Signed in.\n", "text/plain");
  response.status = 303;
  response.headers.emplace_back("Location", "/");
  response.headers.emplace_back(
      "Set-Cookie", fmt::format("{}{}; Path=/; Max-Age={}; HttpOnly; SameSite=Lax",
                                cookie_start(access), access.token, kCookieLifeSeconds));
  return response;
}

}  // namespace

Access make_access(bool on_loopback, std::uint16_t port, const std::optional<std::string>& token) {
  if (token && (token->size() < kShortestToken || percent_encoded(*token) != *token)) {
    throw InputError(fmt::format(
        "The token must be {} or more letters, digits, hyphens or underscores. Leave it out to "
        "have one made.",
        kShortestToken));
  }
  if (on_loopback) {
    return {port, token.value_or("")};
  }
  return {port, token ? *token : random_token(), this_computer()};
}

std::optional<Response> guard(const Access& access, const Request& request) {
  const std::string host = lower_case(header(request, "host"));
  if (!is_own_host(access, host)) {
    return error_response(403, "This server does not answer to the name " + in_quotes(host) +
                                   ". Use the address that `taplobe serve` printed.");
  }
  const Url url = parse_url(request.target);
  if (from_another_site(request, host, url)) {
    return error_response(403, "Requests from other sites' pages are refused.");
  }
  if (access.token.empty()) {
    return std::nullopt;
  }
  if (url.path == "/" && url.query.contains("token") &&
      is_token(url.query.at("token"), access.token)) {
    return sign_in(access);
  }
  if (carries_token(access, request)) {
    return std::nullopt;
  }
  Response refusal = error_response(
      401,
      "This workstation needs its token. Open the whole address that `taplobe serve` printed.");
  refusal.headers.emplace_back("WWW-Authenticate", "Bearer");
  return refusal;
}

}  // namespace taplobe
