#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "workstation/server/http.h"

namespace taplobe {

/// Who may use the server.
struct Access {
  std::uint16_t port = 0;
  std::string token;  ///< Empty: none is asked for.

  /// Set where the server is open to the network, which may then call it by this name or by any IP
  /// address. Otherwise only loopback names pass.
  std::optional<std::string> computer_name;
};

/// The access to a server on `port`. One that is not on loopback always has a token: the given one
/// or a random one. Throws InputError for a token that is short or cannot stand in an address.
Access make_access(bool on_loopback, std::uint16_t port, const std::optional<std::string>& token);

/// The answer that keeps a request out, or that trades a token in the address for a cookie. Empty
/// where the request may pass.
///
/// The Host check stops a foreign name that resolves to this computer (DNS rebinding); the Origin
/// and Sec-Fetch-Site checks stop another site's page from acting through the user's browser.
std::optional<Response> guard(const Access& access, const Request& request);

}  // namespace taplobe
