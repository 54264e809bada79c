using System.ComponentModel.DataAnnotations;

namespace Restow.Hosting.Settings;

/// <summary>The upper limit also catches a bare number such as 30, which .NET reads as days.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class DurationAttribute() : ValidationAttribute("must be a duration such as 30s or 00:00:30, above zero and below a day")
{
    public bool AllowZero { get; init; }

    public override bool IsValid(object? value) =>
        value is TimeSpan span && span < TimeSpan.FromDays(1) && (span > TimeSpan.Zero || (AllowZero && span == TimeSpan.Zero));
}
