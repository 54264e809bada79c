using Microsoft.Extensions.Configuration;
using Restow.Contracts;
using Restow.Executor;
using Restow.Hosting.Settings;
using Restow.Policies;

namespace Restow.Planning.Tests.Commands;

public sealed class DurationTests
{
    [Theory]
    [InlineData("500ms", 0.5)]
    [InlineData(" 1m30s ", 90)]
    [InlineData("1.5h", 5400)]
    [InlineData(".5m", 30)]
    [InlineData("+2.m", 120)]
    [InlineData("2000000us", 2)]
    [InlineData("0.5d", 43_200)]
    [InlineData("00:01:30", 90)]
    [InlineData("00:00:00.250", 0.25)]
    [InlineData("0", 0)]
    public void Flags_policies_and_settings_read_the_same_spellings(string text, double seconds)
    {
        TimeSpan?[] read = [Durations.ParseOrSeconds(text), PolicyText.Duration(text), Setting(text)];

        Assert.All(read, span => Assert.Equal(seconds, span?.TotalSeconds));
    }

    [Fact]
    public void Only_a_flag_reads_a_number_with_no_unit()
    {
        Assert.Equal(7.5, Durations.ParseOrSeconds("7.5")?.TotalSeconds);
        Assert.Null(PolicyText.Duration("7"));
        Assert.Contains("EXECUTOR__SETTLE: must be a duration", Assert.Throws<InputException>(() => Setting("7")).Message);
    }

    [Theory]
    [InlineData("")]
    [InlineData("1m30")]
    [InlineData("-1s")]
    [InlineData("-00:00:01")]
    [InlineData("1 h")]
    [InlineData("99999999999999999999h")]
    public void Anything_else_is_refused(string text) => Assert.Null(Durations.ParseOrSeconds(text));

    private static TimeSpan? Setting(string text) => new ConfigurationBuilder()
        .AddInMemoryCollection([new("EXECUTOR:SETTLE", text)]).Build().Read<ExecutorSettings>("Executor").Settle;
}
