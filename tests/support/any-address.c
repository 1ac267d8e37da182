/* Preloaded, this lets a program choose an I2C address on an ordinary file. */
#include <linux/i2c-dev.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int file, unsigned long request, void *argument)
{
    return request == I2C_SLAVE ? 0 : syscall(SYS_ioctl, file, request, argument);
}
