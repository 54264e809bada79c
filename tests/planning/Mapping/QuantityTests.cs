using Restow.Kubernetes.Objects;
using Restow.Planning.Tests.Support;

namespace Restow.Planning.Tests.Mapping;

public sealed class QuantityTests
{
    [Theory]
    [InlineData("cpu", "100m", 100)]
    [InlineData("cpu", "0.1", 100)]
    [InlineData("cpu", ".5", 500)]
    [InlineData("cpu", "2.", 2000)]
    [InlineData("cpu", "+3", 3000)]
    [InlineData("cpu", "1500u", 2)]
    [InlineData("cpu", "1n", 1)]
    [InlineData("cpu", "0", 0)]
    [InlineData("requests.cpu", "4", 4000)]
    [InlineData("memory", "4Gi", 4_294_967_296)]
    [InlineData("memory", "4G", 4_000_000_000)]
    [InlineData("memory", "1.5Ki", 1536)]
    [InlineData("memory", "129e6", 129_000_000)]
    [InlineData("memory", "12E-1", 2)]
    [InlineData("memory", "1E", 1_000_000_000_000_000_000)]
    [InlineData("memory", "1288490188800m", 1_288_490_189)]
    [InlineData("memory", "9007199254740993", 9_007_199_254_740_993)]
    [InlineData("memory", "1e999999", Quantity.Largest)]
    public void A_quantity_is_exact_and_rounds_up_in_any_locale(string resource, string text, long expected)
    {
        Locale.UseDecimalComma();
        Assert.True(Quantity.TryParse(text, out var thousandths));
        Assert.Equal(expected, Quantity.InUnitsOf(resource, thousandths));
    }

    [Theory]
    [InlineData("")]
    [InlineData(".")]
    [InlineData("1,5")]
    [InlineData("-1")]
    [InlineData("1K")]
    [InlineData("1GB")]
    [InlineData("1 Gi")]
    [InlineData("1.2.3")]
    [InlineData("Mi")]
    [InlineData("1e")]
    [InlineData("NaN")]
    public void What_is_negative_or_not_a_quantity_is_refused(string text) => Assert.False(Quantity.TryParse(text, out _));
}
