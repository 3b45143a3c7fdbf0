#include <gmock/gmock.h>

#include "drivers/digiducer.h"
#include "drivers/open_device.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

using testing::HasSubstr;

TEST(Digiducer, DecodesTheCalibrationInAName) {
  const auto accelerometer = digiducer_from_name("Mic (333D01 10544543667971972140623)").value();
  EXPECT_TRUE(accelerometer.acceleration);
  EXPECT_EQ(accelerometer.serial, "054454");
  EXPECT_EQ(accelerometer.date, "2014-06-23");
  EXPECT_NEAR(accelerometer.full_scale[0] / 9.80665, 23.32, 0.005);
  EXPECT_NEAR(accelerometer.full_scale[1] / 9.80665, 11.89, 0.005);

  const auto full_scale = [](const char* name) { return digiducer_from_name(name)->full_scale[0]; };
  EXPECT_NEAR(full_scale("485B39 200159807943590799265210723") * 400000 / 0x1p23, 0.50355, 5e-6);
  EXPECT_EQ(full_scale("hw:485B39 200288708050190807212250,0"), 0x1p23 / 805019);
  EXPECT_DOUBLE_EQ(full_scale("485B39 300000104000000410000240115"), 0x1p23 / 8e6);
  EXPECT_FALSE(digiducer_from_name("TMS 333D"));
  for (const char* bad : {"485B39 4001598079435907992", "485B39 2001598079435907",
                          "333D01 10544540000071972140623"}) {
    EXPECT_THROW(digiducer_from_name(bad), InputError) << bad;
  }
  EXPECT_EQ(digiducer_from_cal1("333D01  054454    10544543667971972140623   ").full_scale,
            accelerometer.full_scale);
}

TEST(Links, ReadBackAsWritten) {
  for (const char* text : {"serial:///dev/ttyACM0", "udp://127.0.0.1:5005", "udp://logger"}) {
    EXPECT_EQ(to_string(parse_link(text)), text);
  }
  for (const char* text : {"/dev/ttyACM0", "serial://", "udp://:1", "udp://a:0", "udp://a:65536",
                           "udp://a:1x", "tcp://a:1"}) {
    EXPECT_THROW(parse_link(text), InputError) << text;
  }
}

TEST(UsbDevices, AreFoundByTheirVendorAndALoggerInTheWrongModeIsExplained) {
  namespace fs = std::filesystem;
  const test::Scratch root;
  for (const char* folder : {"sys/class/tty/ttyACM0", "sys/class/tty/ttyS0", "dev/serial/by-id",
                             "sys/bus/usb/devices/1-1/port", "sys/bus/usb/devices/1-2"}) {
    fs::create_directories(root.path(folder));
  }
  root.write("sys/bus/usb/devices/1-1/idVendor", "0683\n");
  root.write("sys/bus/usb/devices/1-1/product", "DI-4108\n");
  root.write("sys/bus/usb/devices/1-2/idVendor", "0683\n");
  fs::create_symlink(root.path("sys/bus/usb/devices/1-1/port"),
                     root.path("sys/class/tty/ttyACM0/device"));
  fs::create_symlink("../../ttyACM0", root.path("dev/serial/by-id/usb-DATAQ"));
  const std::vector<AttachedDevice> devices = list_usb_devices(root.path());
  ASSERT_EQ(devices.size(), 2);
  EXPECT_EQ(devices[0].driver, "dataq");
  EXPECT_EQ(devices[0].name, "DI-4108");
  EXPECT_EQ(devices[0].link, "serial:///dev/serial/by-id/usb-DATAQ");
  EXPECT_THAT(devices[1].note, HasSubstr("button"));
}

}  // namespace
}  // namespace taplobe
