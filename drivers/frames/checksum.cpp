#include <array>
#include <boost/crc.hpp>

#include "drivers/frames/format.h"

namespace taplobe {
namespace {

template <std::size_t Bits, std::uint32_t Polynomial, std::uint32_t Initial, std::uint32_t FinalXor,
          bool Reflected>
std::uint32_t crc(std::string_view bytes) {
  return boost::crc<Bits, Polynomial, Initial, FinalXor, Reflected, Reflected>(bytes.data(),
                                                                               bytes.size());
}

}  // namespace

const std::vector<std::string>& checksum_names() {
  static const std::vector<std::string> names{
      "crc8", "crc16-ccitt", "crc16-xmodem", "crc16-modbus", "crc32", "sum8", "xor8"};
  return names;
}

std::size_t checksum_bytes(Checksum kind) {
  constexpr std::array<std::size_t, 7> kBytes{1, 2, 2, 2, 4, 1, 1};
  return kBytes.at(static_cast<std::size_t>(kind));
}

std::uint32_t checksum_of(std::string_view bytes, Checksum kind) {
  switch (kind) {
    case Checksum::crc8:
      return crc<8, 0x07, 0, 0, false>(bytes);
    case Checksum::crc16_ccitt:
      return crc<16, 0x1021, 0xFFFF, 0, false>(bytes);
    case Checksum::crc16_xmodem:
      return crc<16, 0x1021, 0, 0, false>(bytes);
    case Checksum::crc16_modbus:
      return crc<16, 0x8005, 0xFFFF, 0, true>(bytes);
    case Checksum::crc32:
      return crc<32, 0x04C11DB7, 0xFFFFFFFF, 0xFFFFFFFF, true>(bytes);
    case Checksum::sum8:
    case Checksum::xor8:
      break;
  }
  std::uint8_t value = 0;
  for (const unsigned char byte : bytes) {
    value = kind == Checksum::sum8 ? value + byte : value ^ byte;
  }
  return value;
}

}  // namespace taplobe
